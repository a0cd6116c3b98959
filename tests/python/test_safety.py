import os
import sys

import pytest

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's signals and loader")


@linux_only
def test_no_argument_ends_the_interpreter(run_python, root):
    assert "survived" in run_python((root / "tests/python/hostile_calls.py").read_text())


def test_arrays_and_items_outlive_their_owners(run_python):
    # glibc then overwrites what is freed.
    run_python("""if True:
        import gc, knotwork, numpy as np
        mesh = lambda: knotwork.tessellate(knotwork.make_demo_model(), isocurves=(1, 1))
        face = lambda: knotwork.make_demo_model().parts[0].faces[0]
        for take in (lambda: mesh().parts[0].positions[5:], lambda: mesh().parts[0].lines[0],
                     lambda: mesh().parts[0].triangles, lambda: face().surface.control_points,
                     lambda: face().surface.knots_u, lambda: knotwork.make_sphere(1).weights):
            array = take()
            gc.collect()
            kept = [take() for _ in range(3)]
            assert array.size > 0 and np.array_equal(array, kept[-1]) and np.abs(array).max() < 1e6
        faces = knotwork.make_demo_model().parts[0].faces
        gc.collect()
        assert faces[0].surface == face().surface
    """, env={**os.environ, "MALLOC_PERTURB_": "77"})


LONG_CALLS = {
    "tessellate": "knotwork.tessellate, torus, 1e-5, verify=True",
    "verify": "knotwork.verify, torus, fine",
    "evaluate": "knotwork.make_torus(3, 1).evaluate_grid, *[np.linspace(0, 1, 5000)] * 2, backend='reference'",
    "read_model": "knotwork.read_model, b'v 1 2 3\\n' * 30_000_000, name='a.obj'",
    "write_mesh": "knotwork.write_mesh, 'kept.obj', fine",
}


@linux_only
@pytest.mark.parametrize("call", LONG_CALLS)
def test_ctrl_c_stops_a_long_call_while_other_threads_run(run_python, call):
    """The interrupt comes from a Python thread, which can run only if the lock is released."""
    assert run_python(f"""if True:
        import functools, itertools, os, pathlib, signal, sys, threading, time, knotwork, numpy as np
        torus = knotwork.Model([knotwork.make_torus(3, 1)])
        fine = knotwork.tessellate(torus, 3e-5)
        pathlib.Path('kept.obj').write_text('precious')
        signal.signal(signal.SIGINT, signal.default_int_handler)
        call = functools.partial({LONG_CALLS[call]})
        sys.setswitchinterval(1000)
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
        results = []
        try:
            # No bytecode runs between the call's return and the append, so a late interrupt leaves a result.
            results.extend(itertools.starmap(call, [()]))
        except KeyboardInterrupt:
            print(len(results), os.listdir(), pathlib.Path('kept.obj').read_text())
    """) == "0 ['kept.obj'] precious\n"


@linux_only
def test_threads_and_forks_get_the_same_mesh(run_python):
    run_python("""if True:
        import concurrent.futures, multiprocessing, knotwork
        model = knotwork.make_demo_model()
        def work(_): return knotwork.tessellate(model).parts[0].positions.tobytes()
        expected = [work(0)] * 8
        with concurrent.futures.ThreadPoolExecutor(4) as threads:
            assert list(threads.map(work, range(8))) == expected
        with multiprocessing.get_context('fork').Pool(2) as forks:
            assert forks.map(work, range(8)) == expected
    """)


@linux_only
def test_all_but_the_gpu_works_with_no_vulkan(run_python, tmp_path):
    (tmp_path / "libvulkan.so.1").write_text("The dynamic linker stops at the first file of this name.")
    # conda's Python finds its own loader first, which then finds no driver.
    hiding = {"LD_LIBRARY_PATH": str(tmp_path), "VK_ICD_FILENAMES": os.devnull}
    assert run_python("""if True:
        import knotwork
        model = knotwork.make_demo_model()
        assert knotwork.tessellate(model).triangle_count > 1000 and model._repr_png_() is None
        for call in (lambda: knotwork.render(model), lambda: knotwork.make_sphere(1).evaluate(0, 0, backend='gpu')):
            try:
                call()
            except knotwork.DeviceError as error:
                print(error.code.name)
    """, env={**os.environ, **hiding}).split() == ["no_device"] * 2
