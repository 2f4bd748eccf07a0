"""The theme's buttons and footer, and three of its parts made accessible."""

import os
import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.errors import ConfigError

import hetcaching


def setup(app: Sphinx) -> None:
    app.add_js_file("dark.js")
    app.connect("config-inited", _adjust_theme)


def _adjust_theme(app: Sphinx, config: Any) -> None:
    config.templates_path.insert(0, str(Path(__file__).with_name("templates")))
    config.html_theme_options |= repository_buttons(os.environ.get("HETCACHING_REPOSITORY", ""))
    config.html_theme_options["navbar_persistent"] = []  # a second search box
    config.html_theme_options["extra_footer"] = (
        f"<p>Version {hetcaching.__version__}. An independent replication, "
        "not endorsed by the paper's authors.</p>"
    )


def repository_buttons(address: str) -> dict[str, Any]:
    """Return the theme's options for a source link and a Binder button, if there is an address."""
    if not address:
        return {}
    if not re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+/?", address):
        raise ConfigError(
            f"HETCACHING_REPOSITORY must look like https://github.com/OWNER/NAME, got {address!r}"
        )
    return {
        "repository_url": address.removesuffix("/").removesuffix(".git"),
        "repository_branch": "main",
        "use_repository_button": True,
        "use_source_button": True,
        "launch_buttons": {
            "binderhub_url": "https://mybinder.org",
            "notebook_interface": "jupyterlab",
        },
    }
