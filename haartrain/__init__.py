"""Making and judging models. The `haartrain` command is the interface; the modules are internal."""

__all__: list[str] = []
