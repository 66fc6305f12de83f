"""`relayset serve`: one service in the foreground, configured by the environment."""

from argparse import Namespace
from importlib import import_module

from relayset.grid._problems import Lang


def serve(options: Namespace, lang: Lang) -> int:
    code: int = import_module(f"relayset.{options.service}._serve").main()
    return code
