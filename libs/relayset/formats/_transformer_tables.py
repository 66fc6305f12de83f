"""The tables of transformers and earthing transformers."""

from collections.abc import Iterator

from relayset.formats._fields import (
    BUS,
    NOTE,
    OHMS,
    RATED_POWER,
    REACTANCE,
    SECONDS,
    Field,
    Table,
    choice,
    display_name,
    identity,
    number,
    plain,
)
from relayset.grid._problems import Text

_UK = (0.5, 500.0)
_SIDES = (("hv", "高压"), ("mv", "中压"), ("lv", "低压"))
_PAIRS = (("hl", "HV-LV", "高-低"), ("hm", "HV-MV", "高-中"), ("ml", "MV-LV", "中-低"))
_NUMBERED = {"hm": "12", "hl": "13", "ml": "23"}
_NEUTRALS = {
    "earthed": "接地|直接接地|经电阻接地|经小电阻接地|经电抗接地|经小电抗接地|grounded|solid|是|yes",
    "open": "不接地|unearthed|ungrounded|isolated|否|no",
    "gap": "间隙接地|间隙|经间隙接地|放电间隙",
}
_TRACTION = {
    "single_phase": "单相|单相接线",
    "vv": "V/v|V/v接线",
    "vx": "V/x|V/x接线",
    "balanced": "平衡|平衡变",
    "balanced_full": "平衡（全容量）",
}


def _pair_fields(
    name: str, unit: str, en: str, names: str, span: tuple[float, float], note: tuple[str, str]
) -> Iterator[Field]:
    for pair, pair_en, pair_zh in _PAIRS:
        words = (name, *names.split())
        aliases = [f"{word}{pair_zh} {pair_zh}{word}" for word in words] + list(words) * (pair == "hl")
        aliases.append(name + _NUMBERED[pair])
        required = "*" * ((name, pair) == ("uk", "hl"))
        yield number(
            f"{name}_{pair}_{unit}{required}", f"{en} {pair_en}", pair_zh + words[1], span, " ".join(aliases), note
        )


def _neutral_fields() -> Iterator[Field]:
    for side, zh in _SIDES:
        aliases = f"{zh}中性点 {zh}侧中性点接地方式 {zh}侧接地方式" + " 中性点接地方式" * (side == "hv")
        yield choice(f"{side}_neutral", f"{side.upper()} neutral", f"{zh}侧中性点", _NEUTRALS, aliases)
    for side, zh in _SIDES:
        for part, name in (("r", "电阻"), ("x", "电抗")):
            en, aliases = f"{side.upper()} neutral {part.upper()}", f"{zh}中性点{name} {zh}侧接地{name}"
            yield number(f"{side}_neutral_{part}_ohm", en, f"{zh}侧中性点{name}", OHMS, aliases)


TRANSFORMERS = Table(
    "transformers",
    Text("Transformers", "变压器"),
    "transformer 主变 主变压器 双绕组变压器 三绕组变压器 两绕组变压器",
    Text("Two or three windings, and autotransformers.", "双绕组、三绕组和自耦变压器。"),
    (
        identity("transformer 变压器 变压器编号 主变 主变编号"),
        *(
            plain(
                f"{side}_bus" + "*" * (side != "mv"),
                "id",
                f"{side.upper()} bus",
                f"{zh}侧母线",
                f"{zh}母线 {zh}侧 {zh}侧节点",
            )
            for side, zh in _SIDES
        ),
        RATED_POWER,
        plain(
            "vector_group*",
            "group",
            "Vector group",
            "联结组别",
            "connection 接线组别 连接组别 联接组别 联结组 联结组标号 接线方式",
            ("Such as YNd11, YNyn0d11 or YNa0d11.", "如 YNd11、YNyn0d11、YNa0d11。"),
        ),
        *_pair_fields(
            "uk", "pct", "Uk", "短路电压 阻抗电压 短路阻抗", _UK, ("On the rated power.", "归算到额定容量。")
        ),
        *_neutral_fields(),
        number(
            "backup_time_s",
            "Backup time",
            "后备保护时间",
            SECONDS,
            "后备时间 后备保护动作时间",
            ("Of its backup protection, which this study does not set.", "不在本次整定范围内的变压器后备保护时间。"),
        ),
        *(
            number(
                f"{side}_backup_time_s",
                f"{side.upper()} backup time",
                f"{zh}侧后备时间",
                SECONDS,
                f"{zh}侧后备保护时间",
                ("When it opens this side's breaker.", "跳本侧断路器的时间。"),
            )
            for side, zh in _SIDES
        ),
        *_pair_fields(
            "uk0", "pct", "Uk0", "零序短路电压 零序阻抗电压 零序阻抗 零序uk", _UK, ("Blank: as uk.", "留空取正序值。")
        ),
        number(
            "x0_magnetising_pct",
            "Magnetising X0",
            "零序励磁电抗",
            (1, 1e7),
            "x0_magnetizing 零序激磁电抗",
            ("Blank: infinite.", "留空为无穷大。"),
        ),
        number(
            "x0_zigzag_pct",
            "Zigzag X0",
            "曲折绕组零序电抗",
            (0.01, 1000),
            "",
            ("Needed for an earthed zigzag winding.", "曲折形绕组接地时必须填写。"),
        ),
        *_pair_fields(
            "pk", "kw", "Load loss", "负载损耗 短路损耗 铜损", (0, 1e6), ("At the rated power.", "归算到额定容量。")
        ),
        number(
            "instantaneous_a",
            "Instantaneous setting",
            "电流速断定值",
            (0.01, 1e6),
            "速断定值 速断电流",
            ("HV side, where there is no differential protection.", "高压侧一次值；仅用于无差动保护的变压器。"),
        ),
        choice("traction", "Traction type", "牵引变类型", _TRACTION, "牵引变 牵引变接线"),
        display_name("transformer_name 变压器名称 主变名称"),
        NOTE,
    ),
)

EARTHING_TRANSFORMERS = Table(
    "earthing_transformers",
    Text("Earthing transformers", "接地变"),
    "earthing_transformer grounding_transformers 接地变压器",
    Text("Zigzag earthing transformers and their resistors.", "曲折形接地变及其接地电阻。"),
    (
        identity("接地变 接地变编号 接地变名称"),
        BUS,
        number("x0_ohm*", "X0", "零序电抗", REACTANCE, "每相零序电抗", ("Per phase.", "每相的值。")),
        number("r0_ohm", "R0", "零序电阻", OHMS, "每相零序电阻", ("Per phase.", "每相的值。")),
        number("neutral_r_ohm", "Neutral resistor", "中性点电阻", OHMS, "接地电阻 中性点接地电阻 小电阻"),
        NOTE,
    ),
)
