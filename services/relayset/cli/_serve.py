"""The commands that run services. They are imported late, since the other commands need none of that."""

from argparse import Namespace
from importlib import import_module

from relayset.grid._problems import Lang


def serve(options: Namespace, lang: Lang) -> int:
    """One service in the foreground, configured by the environment."""
    code: int = import_module(f"relayset.{options.service}._serve").main()
    return code


def up(options: Namespace, lang: Lang) -> int:
    from relayset.cli import _up

    return _up.up(options, lang)


def simulate(options: Namespace, lang: Lang) -> int:
    from relayset.cli import _simulate

    return _simulate.simulate(options, lang)
