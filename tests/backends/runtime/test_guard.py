import os
import signal
import subprocess
import sys
import tempfile

import psutil
import pytest

from backends.runtime.worker import Limits, Stopped, Worker
from tests.support import wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows a whole process tree")

IMPORTS = "import os; from backends.runtime.worker import Limits, Worker"
BURN = "import time\nend = time.process_time() + 0.2\nwhile time.process_time() < end: pass"
HOARD = "import time; kept = b'x' * (120 << 20); time.sleep({})"
ESCAPE = "(setsid sh -c 'echo $$ > {0}.new; mv {0}.new {0}; exec sleep 600' &); while [ ! -e {0} ]; do sleep 0.01; done"


def python(code):
    return f'{sys.executable} -S -c "{code}"'


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def worker():
    with Worker.take("tests of the guard") as worker:
        worker.call(os.getpid)
        yield worker


def test_each_call_is_measured_alone(worker):
    worker.call(exec, BURN + "\nb'x' * (120 << 20)", {})
    heavy = worker.usage
    worker.call(os.getpid)
    assert heavy.cpu > 0.15 > worker.usage.cpu and heavy.peak_mb > 120 > worker.usage.peak_mb > 0


@pytest.mark.parametrize("line", ["{0}; touch {1}", "(({0}; touch {1}) &); while [ ! -e {1} ]; do sleep 0.05; done"])
def test_children_and_orphans_are_measured(worker, tmp_path, line):
    worker.call(os.system, line.format(python(f"{BURN}\n{HOARD.format(0.2)}"), tmp_path / "done"))
    assert worker.usage.cpu > 0.2 and worker.usage.peak_mb > 120


def test_the_memory_limit_is_on_the_sum_of_a_tree(worker):
    with pytest.raises(Stopped, match="memory limit"):
        worker.call(os.system, "{0} & {0}".format(python(f"{BURN}\n{HOARD.format(60)}")), limits=Limits(None, 220))
    assert worker.usage.peak_mb > 220 and worker.usage.cpu > 0.4


def test_pages_that_forks_share_count_once(worker):
    forks = "import os, time; kept = b'x' * (120 << 20); os.fork(); os.fork(); time.sleep(0.2)"
    worker.call(os.system, python(forks), limits=Limits(None, 220))
    assert worker.usage.peak_mb > 120


def test_no_process_outlives_its_call(worker, tmp_path):
    worker.call(os.system, ESCAPE.format(tmp_path / "pid"))
    assert gone(int((tmp_path / "pid").read_text())) and worker.running


def test_no_temporary_file_outlives_a_killed_worker(worker):
    folder = worker.call(tempfile.mkdtemp)
    with pytest.raises(Stopped, match="time limit"):
        worker.call(signal.pause, limits=Limits(0.05))
    assert not os.path.exists(folder)


def test_a_program_that_left_its_group_dies_with_the_caller(tmp_path):
    line = ESCAPE.format(tmp_path / "pid") + "; sleep 600"
    script = f"{IMPORTS}; Worker().call(os.system, {line!r})"
    caller = subprocess.Popen([sys.executable, "-c", script])
    wait_until((tmp_path / "pid").exists)
    tree = [process.pid for process in psutil.Process(caller.pid).children(recursive=True)]
    caller.kill()
    caller.wait()
    assert int((tmp_path / "pid").read_text()) in tree
    wait_until(lambda: all(map(gone, tree)))


@pytest.mark.parametrize(("limits", "words"), [("1, None", "time limit"), ("None, 100", "memory limit")])
def test_limits_hold_while_the_caller_is_suspended(tmp_path, limits, words):
    line = f"echo $$ > {tmp_path}/pid; kill -STOP %d; exec {python(HOARD.format(600))}"
    script = f"{IMPORTS}; Worker().call(os.system, {line!r} % os.getpid(), limits=Limits({limits}))"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True) as caller:
        try:
            wait_until(lambda: psutil.Process(caller.pid).status() == psutil.STATUS_STOPPED)
            wait_until(lambda: gone(int((tmp_path / "pid").read_text())))
        finally:
            caller.send_signal(signal.SIGCONT)
        assert words in caller.communicate(timeout=60)[1]


def test_a_crash_is_not_blamed_on_what_an_earlier_call_printed():
    with Worker() as worker:
        worker.call(os.write, 2, b"an old complaint\n")
        with pytest.raises(Stopped, match=r"exit status 3\)$"):
            worker.call(os._exit, 3)
