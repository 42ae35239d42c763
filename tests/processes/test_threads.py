"""satsym beside threads, pools and Ctrl-C."""

import pytest
from commands import python
from samples import CLEAN


def test_threads_of_a_fresh_process():
    program = """
        from concurrent.futures import ThreadPoolExecutor
        from satsym import break_symmetries, generate, run
        easy, ramsey = [[1, 2], [-1, 3], [-2, 3]], generate("ramsey", 3, 4, 9).clauses
        with ThreadPoolExecutor(6) as pool:
            calls = [pool.submit(run, easy, solver="cadical195"), pool.submit(run, easy)]
            for _ in range(4):
                pool.submit(break_symmetries, ramsey)
                calls.append(pool.submit(run, ramsey))
            print(*(call.result().satisfiable for call in calls))
    """
    assert python(program) == ["True"] * 2 + ["False"] * 4


def test_a_job_beside_threads_imports_nothing(tmp_path):
    """Another thread could hold the lock of any module that it imported."""
    # These differ from the plain file only within the reader's own code.
    plain = ("cr", "crlf", "tabs", "blank lines", "comments", "shared and spanning lines", "trailer", "ctrl-z")
    for number, data in enumerate(data for name, data in CLEAN.items() if name not in plain):
        (tmp_path / str(number)).write_bytes(data.encode() if isinstance(data, str) else data)
    (tmp_path / "soft").write_text("h 1 2 3 0\n1 -1 0\n2 -2 0\n1 -3 0\n")
    (tmp_path / "knf").write_text(f"p knf 200 2\nk 100 {' '.join(map(str, range(1, 201)))} 0\nx 1 2 3 0\n")
    (tmp_path / "opb").write_text("min: +1 x1 -2 x2;\n+3 x1 +2 x2 +2 x3 +1 x4 >= 4;\n")
    program = """
        import os, pathlib, sys, threading, satsym
        class Spy:
            def find_spec(self, name, *_):
                if os.getpid() != parent:
                    os.write(1, f"{name} ".encode())
        parent = os.getpid()
        sys.meta_path.insert(0, Spy())
        threading.Thread(target=threading.Event().wait, daemon=True).start()
        for path in pathlib.Path(sys.argv[1]).iterdir():
            assert satsym.run(path)
        for family in [("ramsey", 3, 4, 8), ("hypercube-cover", 4, 4), ("hypercube-tseitin", 4), ("pigeonhole", 24)]:
            formula = satsym.generate(*family)
            satsym.run(formula, jobs=2), satsym.run(formula, strategy="linear"), satsym.run(formula, proof=os.devnull)
    """
    assert python(program, tmp_path) == []


def test_a_job_is_not_held_up_by_a_property_that_another_thread_computes():
    program = """
        import threading, satsym
        from satsym.formula.formula import Formula
        satsym.run
        if lock := getattr(Formula.occurrences, "lock", None):
            held = threading.Event()
            threading.Thread(target=lambda: (lock.acquire(), held.set(), threading.Event().wait()), daemon=True).start()
            held.wait()
        print(satsym.run([[1, 2], [-1, -2]], time_limit=30).satisfiable)
    """
    assert python(program) == ["True"]


def test_a_job_does_not_hold_another_threads_pipe_open(hard):
    program = """
        import os, sys, threading, time, psutil, satsym
        reading, writing = os.pipe()
        threading.Thread(target=lambda: satsym.run(sys.argv[1], strategy="none"), daemon=True).start()
        while not psutil.Process().children():
            time.sleep(0.02)
        os.close(writing)
        print(os.read(reading, 1))
    """
    assert python(program, hard) == ["b''"]


def test_pools_and_an_ignored_sigchld(hard):
    program = """
        import multiprocessing, os, signal, sys, satsym
        from satsym.portfolio.searches import solver
        with multiprocessing.Pool(2) as pool:
            print(*(answer.satisfiable for answer in pool.map(satsym.run, [[[1]], [[1], [-1]]])))
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        print(satsym.run([[1, 2]], jobs=3).satisfiable, satsym.run(sys.argv[1], strategy="none", time_limit=0.2).reason)
        solver.find_model = lambda *_: os._exit(3)
        try:
            satsym.run([[1, 2]], strategy="none")
        except satsym.SolverError:
            print("crashed")
    """
    assert python(program, hard) == ["True", "False", "True", "time", "limit", "reached", "crashed"]


@pytest.mark.parametrize(
    "call",
    [
        "satsym.break_symmetries(formula, strategy='none').clauses",
        "satsym.generate('hypercube-cover', 12, 700, encoding='seqcounter')",
    ],
)
def test_ctrl_c_while_pysat_encodes(call):
    """An encoder whose last argument is 1 jumps out of a signal handler, which can leave `malloc` locked."""
    program = f"""
        import os, signal, pycard, satsym
        from pysat.formula import CNFPlus
        def interrupted(*arguments, encode=pycard.encode_atmost):
            print(arguments[-1])
            os.kill(os.getpid(), signal.SIGINT)
            return encode([1, 2, 3], 1, 3, 1, 0)
        pycard.encode_atmost = pycard.encode_atleast = interrupted
        formula = CNFPlus()
        formula.append([list(range(1, 201)), 100], is_atmost=True)
        for _ in range(2):
            try:
                {call}
            except KeyboardInterrupt:
                print("interrupted")
    """
    assert python(program) == ["0", "interrupted"] * 2


def test_a_cardinality_network_has_the_stack_that_it_needs():
    program = """
        import satsym
        print(len(satsym.generate("hypercube-cover", 14, 1, encoding="cardnetwrk").clauses))
    """
    assert python(program) == ["114680"]


def test_long_sums_in_a_thread_with_a_small_stack():
    """pindakaas and the decision diagrams of recovery both recurse once for each term."""
    program = """
        import threading, satsym
        from pysat.formula import CNFPlus
        def work():
            formula = CNFPlus()
            formula.append([list(range(1, 5001)), 4, [1 + i % 3 for i in range(5000)]], is_atmost=True)
            with satsym.Solver("cadical195", formula) as solver:
                print(solver.solve([1, 3]), solver.solve([2, 3]))
            print(satsym.run(formula).satisfiable, threading.stack_size())
        threading.stack_size(256 << 10)
        (thread := threading.Thread(target=work)).start()
        thread.join()
    """
    assert python(program) == ["True", "False", "True", str(256 << 10)]
