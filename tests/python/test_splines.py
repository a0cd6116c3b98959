import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import interpolate

import knotwork

U = np.array([-1, -1, -1, -1, 0, 0.3, 2, 2, 2, 2])
V = np.array([0, 0, 0, 0.6, 1, 1, 1])
NET = np.random.default_rng(1).uniform(-1, 1, (6, 4, 3))
WEIGHTS = np.random.default_rng(2).uniform(0.5, 2, (6, 4))
SURFACE = knotwork.Surface((3, 2), U, V, NET, WEIGHTS)
PEER = interpolate.NdBSpline((U, V), np.dstack([NET * WEIGHTS[..., None], WEIGHTS]), (3, 2))


def by_scipy(u, v, of):
    at = np.stack(np.broadcast_arrays(u, v), axis=-1)
    value = PEER(at)
    point = value[..., :3] / value[..., 3:]
    du, dv = ((d[..., :3] - d[..., 3:] * point) / value[..., 3:] for d in (PEER(at, nu=(1, 0)), PEER(at, nu=(0, 1))))
    area = np.cross(du, dv)
    return {"point": point, "du": du, "dv": dv, "normal": area / np.linalg.norm(area, axis=-1, keepdims=True)}[of]


@pytest.fixture(params=["reference", "cpu", "gpu"])
def backend(request):
    if request.param == "gpu":
        request.getfixturevalue("vulkan")
    return request.param


@pytest.mark.parametrize("of", ["point", "normal", "du", "dv"])
def test_surfaces_agree_with_scipy(backend, of):
    us, vs = np.linspace(-1, 2, 37), np.linspace(0, 1, 11)
    expected = by_scipy(us[:, None], vs, of)
    within = 1e-11 if backend == "reference" else 2e-6 if of == "point" else 2e-4
    grid = SURFACE.evaluate_grid(us, vs, of=of, backend=backend)
    assert grid.dtype == (np.float64 if backend == "reference" else np.float32)
    assert_allclose(grid, expected, atol=within)
    assert_allclose(SURFACE.evaluate(us[:, None], vs, of=of, backend=backend), expected, atol=within)


def test_any_shape_or_layout_of_parameters(backend):
    curve = knotwork.Curve(3, U, NET[:, 0])
    peer = interpolate.BSpline(U, NET[:, 0], 3)
    for u in (0.5, 1, [], [0, 1], np.linspace(-1, 2, 24, dtype=np.float32).reshape(2, 3, 4).T[::-1]):
        assert curve.evaluate(u, backend=backend).shape == (*np.shape(u), 3)
        assert_allclose(curve.evaluate(u, backend=backend), peer(u), atol=2e-6)
        assert_allclose(curve.evaluate(u, of="du", backend=backend), peer(u, 1), atol=2e-5)
    assert SURFACE.evaluate(0, 0, backend=backend).shape == (3,)
    assert SURFACE.evaluate_grid([], [0], backend=backend).shape == (0, 1, 3)


def test_a_job_of_several_pieces_is_whole():
    plane = knotwork.make_plane((1e7, 0, 0), (1, 0, 0), (0, 1, 0))
    us, vs = np.linspace(0, 1, 1500), np.linspace(0, 1, 1700)
    expected = np.stack(np.broadcast_arrays(us[:, None], vs, 0), axis=-1)
    assert_allclose(plane.evaluate_grid(us, vs, origin=(1e7, 0, 0)), expected, atol=1e-6)
    assert_allclose(plane.evaluate(us[:, None], vs, origin=(1e7, 0, 0)), expected, atol=1e-6)


def test_to_and_from_scipy():
    with pytest.raises(ValueError, match="homogeneous"):
        SURFACE.to_scipy()
    assert_allclose(SURFACE.to_scipy(homogeneous=True)((0.2, 0.7)), PEER((0.2, 0.7)))
    back = knotwork.from_scipy(PEER, homogeneous=True)
    assert_allclose(back.control_points, NET)
    assert_allclose(back.weights, WEIGHTS)
    t = np.linspace(0, 6, 9)
    for peer in (interpolate.make_interp_spline(t, np.c_[np.cos(t), np.sin(t)]),
                 interpolate.BSpline(*interpolate.splrep(t, t * t))):
        curve = knotwork.from_scipy(peer)
        expected = np.resize(peer(2.5), 2 if peer.c.ndim == 2 else 1)
        assert_allclose(curve.evaluate(2.5, backend="reference")[:len(expected)], expected)
        assert_allclose(curve.to_scipy()(2.5)[:len(expected)], expected)


def test_the_toolkit_keeps_shapes():
    at = (np.array([-0.5, 0.1, 0.2]), np.array([0.1, 0.5, 0.9]))
    for changed in (knotwork.insert_knot(SURFACE, "u", 1.0, 2), knotwork.insert_knots(SURFACE, "v", [0.2, 0.3]),
                    knotwork.elevate_degree(SURFACE, "v"), knotwork.split(SURFACE, "u", 1)[0],
                    knotwork.subrange(SURFACE, (-0.7, 1), (0, 1)), pickle.loads(pickle.dumps(SURFACE))):
        assert_allclose(changed.evaluate(*at, backend="reference"), by_scipy(*at, "point"), atol=1e-12)
    assert_allclose(SURFACE.isocurve("u", 0.4).evaluate(at[0]), by_scipy(at[0], 0.4, "point"), atol=2e-6)
    assert_allclose(knotwork.derivative(SURFACE, "v").evaluate(*at, backend="reference"), by_scipy(*at, "dv"))
    assert_allclose(SURFACE.derivatives(0.1, 0.5)[1][0], by_scipy(0.1, 0.5, "du"))
    move = np.eye(4)
    move[:3, 3] = 1, 2, 3
    assert_allclose(knotwork.transform(SURFACE, move).control_points, NET + (1, 2, 3))


def test_shapes_are_values():
    assert len({SURFACE, knotwork.Surface((3, 2), U, V, NET, WEIGHTS), knotwork.Surface((3, 2), U, V, NET)}) == 2
    assert SURFACE not in (None, 1, SURFACE.isocurve("u", 0))


def test_exact_shapes():
    circle = knotwork.make_circle((0, 0, 0), (0, 0, 1), 2)
    assert circle.curvature(1) == pytest.approx(0.5)
    assert knotwork.conic_kind(circle) == "ellipse"
    assert knotwork.closest_point(circle, (3, 4, 0)).point == pytest.approx([1.2, 1.6, 0])
    assert knotwork.continuity(*knotwork.split(circle, 1)) == ["C0", "G1", "C1", "G2", "C2"]
    assert knotwork.make_sphere(2).curvatures(1, 0.3) == pytest.approx((-0.5, -0.5))


@pytest.mark.parametrize("method", ["global", "cubic", "bessel", "akima", "linear", "polynomial"])
def test_curves_pass_through_points(method):
    t = [0, 1, 2.5, 3, 4, 7]
    assert_allclose(knotwork.fit_curve(NET[:, 0], method, parameters=t).evaluate(t, backend="reference"), NET[:, 0])


def test_fits_agree_with_scipy():
    t, fine, points = np.array([0, 1, 2.5, 3, 4, 7]), np.linspace(0, 7, 50), NET[:, 1]
    for ours, peer in (
        (knotwork.fit_curve(points, "cubic", parameters=t, ends="natural"),
         interpolate.CubicSpline(t, points, bc_type="natural")),
        (knotwork.fit_curve(points, "cubic", parameters=t, ends="clamped", tangents=NET[:2, 2]),
         interpolate.CubicSpline(t, points, bc_type=((1, NET[0, 2]), (1, NET[1, 2])))),
        (knotwork.fit_curve(points, "hermite", parameters=t, tangents=NET[:, 2]),
         interpolate.CubicHermiteSpline(t, points, NET[:, 2])),
    ):
        assert_allclose(ours.evaluate(fine, backend="reference"), peer(fine), atol=1e-12)
    surface = knotwork.fit_surface(NET, (3, 2), parameters=(t, t[:4]))
    assert_allclose(surface.evaluate_grid(t, t[:4], backend="reference"), NET, atol=1e-12)


@pytest.mark.parametrize("code, call", [
    ("bad_degree", lambda: knotwork.Curve(0, [0, 1], [[0, 0]])),
    ("decreasing_knots", lambda: knotwork.Curve(1, [0, 2, 1, 3], NET[:2, 0])),
    ("wrong_count", lambda: knotwork.Surface((3, 2), U, V, NET.swapaxes(0, 1))),
    ("bad_weight", lambda: knotwork.Surface((3, 2), U, V, NET, -WEIGHTS)),
    ("not_finite", lambda: knotwork.make_line((0, 0, np.nan), (1, 1, 1))),
    ("outside_domain", lambda: SURFACE.evaluate(3, 0)),
    ("invalid_argument", lambda: knotwork.fit_curve(NET[:, 0], "akima", degree=2)),
])
def test_errors_have_codes(code, call):
    with pytest.raises(knotwork.ArgumentError) as raised:
        call()
    assert isinstance(raised.value, ValueError)
    assert pickle.loads(pickle.dumps(raised.value)).code == code
