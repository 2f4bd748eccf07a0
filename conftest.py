"""Settings for the tests, the doctests and the notebooks."""

import os
import re
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ["TQDM_DISABLE"] = "1"  # on a slow machine, a progress bar would be unexpected output
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the tests already run side by side

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public():
    """The folder of the public data files."""
    if "HETCACHING_DATA" not in os.environ:
        pytest.skip("set HETCACHING_DATA to the folder of the public data files")
    return Path(os.environ["HETCACHING_DATA"])


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With HETCACHING_NO_SKIPS=1, a skipped test counts as failed."""
    report = yield
    if report.skipped and os.environ.get("HETCACHING_NO_SKIPS") == "1":
        report.outcome, report.longrepr = "failed", f"must not skip: {report.longrepr}"
    return report


class ChapterCheck(pytest.Item):
    """One of the checks in tests/chapters.py, run in the kernel that has just run the chapter."""

    def runtest(self):
        code = f"""
import sys
sys.path.insert(0, {str(self.config.rootpath / "tests")!r})
import chapters as _chapters
_chapters.{self.name}(_chapters.Path({str(self.path)!r}), globals())"""
        client = self.parent.kernel.kc
        reply = client.execute_interactive(code, timeout=600, output_hook=lambda _: None)["content"]
        if reply["status"] != "ok":
            pytest.fail(re.sub(r"\x1b\[[\d;]*m", "", "\n".join(reply["traceback"][-3:])), False)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if collector.path.suffix == ".ipynb" and report.passed:
        import chapters

        for check in chapters.checks_for(collector.path):
            report.result.append(ChapterCheck.from_parent(collector, name=check.__name__))
    return report
