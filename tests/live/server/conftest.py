from support.browser import page  # noqa: F401
from support.serving import server, webhook  # noqa: F401
