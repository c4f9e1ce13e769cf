import gc
import multiprocessing
import signal
import sys
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest
from numpy.testing import assert_allclose, assert_array_equal
from problems import membrane, residual

import orthant

# Keeps the library busy, without any Python code, until the limit.
ENDLESS = {"method": "newton", "linear_solver": "krylov", "krylov_max_iterations": 1}
ENDLESS |= {"tolerance": 1e-300, "max_iterations": 10**9}


def test_updates_keep_the_analysis():
    M, q = membrane(8)
    solver = orthant.Solver.lcp(M, q, method="newton")
    solver.set_options(linear_solver="umfpack")
    assert solver.solve().profile["counts"]["symbolic"] == 1
    assert solver.solve().iterations == 0
    solver.set_matrix(2 * M)
    solver.set_offset(-q)
    solver.set_bounds(-0.001, 0.002)
    result = solver.solve()
    assert residual(result.x, 2 * M @ result.x - q, -0.001, 0.002) <= 1e-8
    assert result.method == "newton" and result.profile["counts"]["symbolic"] == 0
    with pytest.raises(ValueError, match="tolerance"):
        solver.set_options(max_iterations=0, tolerance=-1)
    assert solver.solve(0).iterations > 0


def test_sensitivities():
    solver = orthant.Solver.lcp([[2, 1], [0, 4]], [-4, 1])
    with pytest.raises(ValueError):
        solver.sensitivity()
    solver.solve()
    sensitivity = solver.sensitivity()
    assert (list(sensitivity.inactive), list(sensitivity.active)) == ([0], [1])
    assert sensitivity.regular and sensitivity.degenerate.size == 0
    assert sensitivity.condition == pytest.approx(1)
    assert_allclose(sensitivity.derivative(f=[1, 1]), [-0.5, 0])
    assert_allclose(sensitivity.derivative(lower=1), [-0.5, 1])
    gradient = sensitivity.adjoint([2, 3])
    assert_allclose([gradient.f, gradient.lower, gradient.upper], [[-1, 0], [0, 2], [0, 0]])
    solver.solve(1)
    with pytest.raises(ValueError):
        sensitivity.adjoint([2, 3])


def test_a_solver_that_its_own_callback_holds_is_collected():
    class Model:
        def __init__(self):
            self.solver = orthant.Solver(self.value, [1], on_iteration=self.value)

        def value(self, x):
            return True if isinstance(x, orthant.Iteration) else x - 2

    model = Model()
    gc.collect()
    assert_allclose(model.solver.solve().x, [2])
    reference = weakref.ref(model)
    del model
    gc.collect()
    assert reference() is None


def test_a_solver_in_use_refuses_other_calls():
    solver = orthant.Solver.lcp(1, -1, on_iteration=lambda _: solver.set_offset(2))
    with pytest.raises(RuntimeError, match="in use"):
        solver.solve()


def test_threads_give_the_serial_results():
    M, q = membrane(12)

    def solve(scale):
        return orthant.solve(lambda x: M @ x + scale * q, 0 * q, M).x

    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(solve, range(1, 9))), [solve(k) for k in range(1, 9)])


def test_other_threads_run_during_a_solve_and_ctrl_c_ends_it():
    solver = orthant.Solver.lcp(*membrane(150), time_limit=20, **ENDLESS)
    main = threading.main_thread().ident

    def interrupt_inside_the_library():
        while sys._current_frames()[main].f_code.co_name != "solve":
            pass
        threading.Event().wait(0.05)
        signal.pthread_kill(main, signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    thread = threading.Thread(target=interrupt_inside_the_library)
    begun = time.monotonic()
    thread.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            solver.solve()
    finally:
        thread.join()
        signal.signal(signal.SIGINT, previous)
    assert time.monotonic() - begun < 20
    solver.set_options(time_limit=0.2)
    assert solver.solve(0).status == "time_limit"


def threaded_solve():
    assert orthant.solve_lcp(*membrane(70), max_iterations=1, threads=2).iterations == 1


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_can_solve():
    threaded_solve()
    child = multiprocessing.get_context("fork").Process(target=threaded_solve)
    child.start()
    child.join(20)
    child.kill()
    assert child.exitcode == 0
