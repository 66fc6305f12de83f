"""The commands that manage the gateway's database: `user`, `token` and `migrate`.

`add_commands(commands, shared_flags, lang)` adds all three to the root parser's subparsers, where
`shared_flags(parser)` gives a parser the general options. `run(options, lang)` carries out any of `COMMANDS`.
"""

import sys
from argparse import ArgumentTypeError, Namespace, _ArgumentGroup, _SubParsersAction
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from relayset.cli._console import is_terminal, show, tell
from relayset.cli._language import Lang
from relayset.gateway._roles import COMMAND_LINE, ROLES

if TYPE_CHECKING:
    from relayset.gateway._database import Database

COMMANDS = ("user", "token", "migrate")
_LONGEST_DAYS = 36_500


def add_commands(commands: "_SubParsersAction[Any]", shared_flags: Callable[[Any], object], lang: Lang) -> None:
    def t(en: str, zh: str) -> str:
        return zh if lang == "zh" else en

    def days(text: str) -> timedelta:
        if not text.isdecimal() or not 1 <= int(text) <= _LONGEST_DAYS:
            raise ArgumentTypeError(t(f"give 1 to {_LONGEST_DAYS} days", f"天数应为 1～{_LONGEST_DAYS}"))
        return timedelta(days=int(text))

    def parser(parent: "_SubParsersAction[Any]", name: str, text: str) -> Any:
        return parent.add_parser(name, help=text, description=text, add_help=False, allow_abbrev=False)

    def family(name: str, en: str, zh: str) -> "_SubParsersAction[Any]":
        made = parser(commands, name, t(en, zh))
        actions: _SubParsersAction[Any] = made.add_subparsers(
            title=t("actions", "操作"), dest="action", metavar="ACTION", required=True
        )
        shared_flags(made)
        return actions

    def action(parent: "_SubParsersAction[Any]", name: str, en: str, zh: str, *, named: bool = True) -> _ArgumentGroup:
        made = parser(parent, name, t(en, zh))
        group: _ArgumentGroup = made.add_argument_group(t("arguments", "参数"))
        if named:
            group.add_argument("name", metavar="NAME", help=t("the account", "账号"))
        where = t(
            "the platform's data folder, unless RELAYSET_DATABASE_URL is set",
            "平台的数据文件夹（设置了 RELAYSET_DATABASE_URL 时以其为准）",
        )
        group.add_argument("--data", metavar="DIR", type=Path, help=where)
        shared_flags(made)
        return group

    def role_flag(group: _ArgumentGroup) -> None:
        text = t(f"{', '.join(ROLES)}; may be repeated", f"角色，可重复给出：{'、'.join(ROLES)}")
        group.add_argument("--role", metavar="ROLE", choices=ROLES, action="append", required=True, help=text)

    user = family("user", "manage the platform's accounts", "管理平台账号")
    add = action(user, "add", "add an account", "新建账号")
    role_flag(add)
    add.add_argument("--full-name", default="", help=t("the name printed on sheets", "定值单上的签名"))
    add.add_argument(
        "--password",
        action="store_true",
        help=t("ask for a password, or read it from standard input", "询问密码，或从标准输入读取"),
    )
    action(user, "list", "list the accounts", "列出账号", named=False)
    role_flag(action(user, "roles", "replace an account's roles", "重设账号的角色"))
    action(user, "passwd", "set a password, asked for or read from standard input", "设置密码（询问或从标准输入读取）")
    action(user, "disable", "shut an account out and revoke its tokens", "停用账号并吊销其令牌")
    action(user, "enable", "let a disabled account in again", "重新启用账号")

    token = family("token", "manage API tokens", "管理 API 令牌")
    add = action(token, "add", "print a new token that acts as the account", "为账号生成并输出新令牌")
    add.add_argument("--label", default="", help=t("what it is for", "用途"))
    add.add_argument("--days", type=days, help=t("how long it lasts (default: for ever)", "有效天数（默认长期有效）"))
    action(token, "list", "list the tokens", "列出令牌", named=False)
    revoke = action(token, "revoke", "revoke a token", "吊销令牌", named=False)
    revoke.add_argument("id", metavar="ID", help=t("as `relayset token list` shows it", "见 `relayset token list`"))

    action(commands, "migrate", "bring the database's schema up to date", "升级数据库结构", named=False)


def run(options: Namespace, lang: Lang) -> int:
    from relayset.gateway._database import Database

    with Database(_url(options)) as database:
        version = database.migrate()
        if options.command == "migrate":
            tell(f"数据库结构版本：{version}。" if lang == "zh" else f"The database has the schema {version}.")
        elif options.action == "list":
            _list(database, options.command, lang)
        elif options.command == "user":
            _change_user(database, options, lang)
        else:
            _change_token(database, options, lang)
    return 0


def _url(options: Namespace) -> str:
    """The database that `relayset up` would use. Only `migrate` and `user add` may start a new one."""
    from relayset.gateway._config import database_url
    from relayset.gateway._database import FILE_NAME, data_url
    from relayset.gateway._refusals import refused_input
    from relayset.grid._problems import Text
    from relayset.runtime import _config

    if not options.data or _config.text("DATABASE_URL"):
        return database_url()
    creates = options.command == "migrate" or (options.command, options.action) == ("user", "add")
    if not creates and not (options.data / FILE_NAME).exists():
        message = Text(f"{options.data} holds no database.", f"{options.data} 中没有数据库。")
        raise refused_input(message, Text("Give the folder of `relayset up`.", "请给出 `relayset up` 的数据文件夹。"))
    return data_url(options.data)


def _change_user(database: "Database", options: Namespace, lang: Lang) -> None:
    from relayset.gateway import _accounts

    asked = options.action == "passwd" or getattr(options, "password", False)
    hashed = _accounts.hash_password(_password(lang)) if asked else None
    with database.write() as tx:
        if options.action == "add":
            _accounts.add_user(tx, COMMAND_LINE, options.name, options.role, options.full_name, hashed)
        elif options.action == "roles":
            _accounts.set_roles(tx, COMMAND_LINE, options.name, options.role)
        elif hashed:
            _accounts.set_password(tx, COMMAND_LINE, options.name, hashed)
        else:
            _accounts.set_disabled(tx, COMMAND_LINE, options.name, options.action == "disable")
    tell("已完成。" if lang == "zh" else "Done.")


def _password(lang: Lang) -> str:
    from getpass import getpass

    from relayset.gateway._refusals import refused_input
    from relayset.grid._problems import Text

    if not is_terminal(sys.stdin):
        return sys.stdin.readline().rstrip("\r\n") if sys.stdin else ""
    try:
        password = getpass(Text("Password: ", "密码：").say(lang))
        again = getpass(Text("Again: ", "再输一次：").say(lang))
    except EOFError:
        raise KeyboardInterrupt from None
    if password != again:
        raise refused_input(Text("The passwords differ.", "两次输入的密码不同。"), Text("Try again.", "请重试。"))
    return password


def _change_token(database: "Database", options: Namespace, lang: Lang) -> None:
    from relayset.gateway import _accounts

    if options.action == "revoke":
        with database.write() as tx:
            _accounts.revoke_token(tx, COMMAND_LINE, options.id)
        tell("已完成。" if lang == "zh" else "Done.")
        return
    with database.write() as tx:
        token = _accounts.add_token(tx, COMMAND_LINE, options.name, options.label, options.days)
    show([token.secret + "\n"])
    tell(f"令牌 {token.id} 只显示这一次。" if lang == "zh" else f"The token {token.id} is shown only this once.")


def _list(database: "Database", command: str, lang: Lang) -> None:
    from relayset.cli._output import screen
    from relayset.documents._table import Table
    from relayset.documents._terminal import table_lines
    from relayset.documents._words import picker, yes_no
    from relayset.gateway import _accounts

    t = picker(lang)
    rows: list[Any]
    with database.read() as tx:
        if command == "user":
            title = t("Accounts", "账号")
            headers = t("Name|Full name|Roles|Password|Disabled", "账号|姓名|角色|已设密码|已停用")
            rows = [
                (u.name, u.full_name, " ".join(u.roles), yes_no(bool(u.password_hash), lang), yes_no(u.disabled, lang))
                for u in _accounts.users(tx)
            ]
        else:
            title = t("Tokens", "令牌")
            headers = t("Id|Account|Label|Expires|Revoked", "编号|账号|用途|到期时间|已吊销")
            rows = []
            for token in _accounts.tokens(tx):
                expires = f"{token.expires_at.astimezone():%Y-%m-%d %H:%M}" if token.expires_at else "—"
                rows.append((token.id, token.user.name, token.label, expires, yes_no(token.revoked, lang)))
    show(table_lines(Table(title, tuple(headers.split("|")), rows), screen()))
