"""The inputs of "Your own network": a synthetic town, or the files that the reader uploads."""

import contextlib
import os
import tempfile
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from ..controls.frames import building_book
from ..controls.live import plain_html, view_of
from ..popularity import zipf
from ..util.writing import write_whole

# A Jupyter server drops a larger message without a word. tools/lab_config.py raises its limit.
USUAL_LIMIT_MB = 10
KINDS = {"requests": "requests", "stations": "stations", "later": "later log"}
IN_USE = "The cells below use <b>{}</b>."


class Files:
    """The paths of the inputs: the newest upload of each kind, or else the synthetic example."""

    def __init__(self, folder: str | Path | None = None, later: bool = False):
        self._temporary = tempfile.TemporaryDirectory()
        self._folder = Path(folder or self._temporary.name).expanduser().absolute()
        log, stations = write_example(Path(self._temporary.name))
        self.example = {"requests": log, "stations": stations}
        self._paths: dict[str, Any] = self.example | ({"later": None} if later else {})
        for kind in self._paths:
            if kept := [path for path in self._folder.glob(f"{kind}/[!.]*") if path.is_file()]:
                self._paths[kind] = max(kept, key=os.path.getmtime)
        self._labels: dict[str, Any] = {}

    def __repr__(self) -> str:
        return "\n".join(f"{KINDS[key].capitalize()}: {self._describe(key)}" for key in self._paths)

    def _use(self, kind: str) -> Any:
        self._say(kind, IN_USE)
        return self._paths.get(kind)

    def _replace(self, path: Path, kind: str) -> None:
        self._paths[kind] = path
        self._say(kind, "Received <b>{}</b>. Run the cells below again to use it.")

    # Reading or setting a path also updates the line beside its button.
    requests = property(partial(_use, kind="requests"), partial(_replace, kind="requests"))
    stations = property(partial(_use, kind="stations"), partial(_replace, kind="stations"))
    later = property(partial(_use, kind="later"), partial(_replace, kind="later"))

    def widget(self) -> Any:
        """Return the buttons, each beside a line that says which file is in use."""
        import ipywidgets as w

        rows = []
        for kind in self._paths:
            button = w.FileUpload(description=f"Your {KINDS[kind]}", layout={"width": "170px"})
            button.observe(partial(self._receive, kind), "value")
            self._labels[kind] = plain_html(IN_USE.format(escape(self._describe(kind))))
            rows.append(w.HBox([button, self._labels[kind]]))
        limit = escape(os.environ.get("HETCACHING_UPLOAD_MB", str(USUAL_LIMIT_MB)))
        advice = (
            f"Up to <b>{limit} MB</b> per file, which may be compressed. Jupyter silently drops a "
            "larger one. Then run this cell again, and give the reader that file's path."
        )
        return w.VBox([*rows, plain_html(advice)])

    def _receive(self, kind: str, change: Any) -> None:
        uploads = change.new
        if isinstance(uploads, dict):  # ipywidgets 7
            uploads = [upload | {"name": name} for name, upload in uploads.items()]
        for upload in uploads:
            path = self._folder / kind / Path(upload["name"]).name.lstrip(".")
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                write_whole(path, upload["content"])
                self._replace(path, kind)
            except OSError as error:  # nobody would see an exception from a button
                self._labels[kind].value = escape(f"The upload could not be saved: {error}")

    def _say(self, kind: str, sentence: str) -> None:
        if kind in self._labels:
            self._labels[kind].value = sentence.format(escape(self._describe(kind)))

    def _describe(self, kind: str) -> str:
        if self._paths[kind] is None:
            return "no file of yours yet"
        whose = "the synthetic example" if self._paths[kind] == self.example.get(kind) else "yours"
        return f"{Path(self._paths[kind]).name} ({whose})"


def choose_files(folder: str | Path | None = None, later: bool = False) -> Files:
    """Display upload buttons. Return `.requests`, `.stations` and, if asked for, a `.later` log.

    Uploads are kept in `folder`, where the next call finds them. The book's pages never show them.
    """
    from IPython.display import display

    files = Files(None if building_book() else folder, later)
    bundle = {"text/plain": "Using the synthetic example. A live notebook has upload buttons here."}
    if building_book():  # tools/extension/files.py puts the example there
        bundle["text/html"] = (
            '<p>Using the synthetic <a href="../example/synthetic-requests.txt">log</a> and '
            '<a href="../example/synthetic-stations.csv">station list</a>. '
            "A live notebook has upload buttons here.</p>"
        )
    else:
        with contextlib.suppress(ModuleNotFoundError):
            bundle |= view_of(files.widget())
    display(bundle, raw=True)
    return files


def write_example(folder: Path) -> tuple[Path, Path]:
    """Write a request log and a station list. Both are generated: no real place, no real users."""
    rng = np.random.default_rng(7)  # only `random` is used, whose stream NumPy keeps stable
    titles = np.argsort(rng.random(1000))
    requests = titles[np.searchsorted(np.cumsum(zipf(1000, 0.9)), rng.random(50_000))]
    log = folder / "synthetic-requests.txt"
    log.write_bytes("".join(f"clip-{title:03}\n" for title in requests).encode())

    # Macro stations stand on a rough grid. Small ones crowd around five busy places.
    macro = (np.indices((4, 3)).reshape(2, -1).T + rng.random((12, 2)) * 0.5) * 1000
    busy = rng.random((5, 2)) * [2900, 1900] + 300
    small = busy.repeat(24, axis=0) + (rng.random((3, 120, 2)).sum(axis=0) - 1.5) * 280
    rows = [f"{x:.0f},{y:.0f},macro\n" for x, y in macro]
    rows += [f"{x:.0f},{y:.0f},small\n" for x, y in small]
    stations = folder / "synthetic-stations.csv"
    stations.write_bytes(("x,y,tier\n" + "".join(rows + rows[:3])).encode())
    return log, stations
