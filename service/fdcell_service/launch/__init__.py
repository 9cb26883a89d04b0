"""Starting, watching and stopping the service's processes."""


class StartupError(Exception):
    """The service cannot start. The message is one line that says what to do."""
