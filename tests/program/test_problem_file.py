"""What a problem file's keys mean, the ways in which it may be saved, and what is refused."""

import math
import unittest

import netCDF4
import numpy as np

from program_case import EXAMPLES, QUADRATIC, ProgramCase, axis

SAVED_AS: dict[str, str | bytes] = {
    "plain": QUADRATIC,
    **{code: ("# 20 °C, давление\n" + QUADRATIC).encode(code) for code in ("utf-8", "utf-8-sig")},
    "no final newline": QUADRATIC.rstrip(),
    "DOS's end-of-file mark": QUADRATIC + "\x1a",
    "CRLF": QUADRATIC.replace("\n", "\r\n"),
    "CR": QUADRATIC.replace("\n", "\r"),
    "no-break spaces": QUADRATIC.replace(" ", "\u00a0"),
    "capitals": QUADRATIC.replace("nodes", " Nodes").replace("robin", "ROBIN").replace("y^2", "Y**2"),
    "typeset minus signs": QUADRATIC.replace("8 - 2", "8 \u2013 2").replace("6 - (", "6 \u2212 ("),
    "quoted numbers": QUADRATIC.replace("= 4\n", '= "2 * 2"\n').replace("-2.0", '"-2"'),
}

# The text to replace, its replacement, and what the message must say.
MISTAKES = [
    ("intervals", "intervls", "problem.toml:4: axis.x.intervls: unknown key; did you mean 'intervals'?"),
    ("[exact]", "[answer]", "answer: unknown key; the choices are"),
    ("[exact]", "precision = 'single'\n[exact]", "rhs.precision: unknown key in this table; move it above"),
    ("[axis.x]", "[axis.x]\ndimension = 'y'", "two axes claim the dimension 'y'"),
    ("[axis.x]", "[axis.x]\ndimension = 'u'", "a dimension cannot be called 'u'"),
    ("[axis.x]", "[axis.x]\ndimension = ''", "axis.x.dimension: a dimension's name cannot be empty"),
    ("[axis.y]", "[axis.r]", "axis.r: unknown key"),
    ('"neumann"', '"neuman"', "problem.toml:7: axis.x.boundary[1]: unknown value 'neuman'"),
    ('"neumann"', '"periodic"', "periodic at both ends or at neither"),
    ('["dirichlet", "neumann"]', '"periodic"', "axis.x.lower: an end that is 'periodic' takes no data"),
    ('"robin"', '"mixed"', "needs a [general] table"),
    ("alpha = [-0.5, 0.0]", "", "axis.y: the key 'alpha' is missing"),
    ("intervals = 4", "intervals = 4.5", "expected a whole number"),
    ("intervals = 4", "intervals = 4000000000000", "from 1 to 134217728"),
    ("[0.0, 2.0]", "[2.0, 2.0]", "problem.toml: axis x: range [2, 2]"),
    ("[0.0, 2.0]", "[0,0, 2,0]", "expected [lower, upper], not 4 values"),
    ("1.5, 2.0", "2.0, 1.5", "axis y: edges must increase"),
    ("-2.0", "inf", "lambda: expected a finite number"),
    ("-2.0", '"-2,5"', "the decimal mark is a point"),
    ("-2.0", "[" * 100000, "nesting is deeper than the limit"),
    ("lambda", "a." * 100000 + "a", "nesting is deeper than the limit"),
    ("lambda", "radius", 'only a sphere or a layer has a radius'),
    ("lambda = -2.0", "format = 2", "reads format 1, not 2"),
    ("lambda = -2.0", "guess = 1", "[terrain] or [general] is iterated"),
    ('"nodes"', "nodes", "problem.toml:6: not valid TOML"),
    ('"nodes"', "\u201cnodes\u201d", "typographic quote"),
    ('"nodes"', '-"a\u00b1"', "not ASCII, outside a string"),
    ('"4 + y"', '"""4 \\\u039e"""', "a backslash before a character that is not ASCII"),
    ('"4 + y"', '"""4 \\\n  \u039e \\\n\u039ey"""', "'4 \u039e \u039ey'"),
    ('"4 + y"', '"4 + z"', "axis.x.upper: the expression '4 + z' holds the unknown name 'z'"),
    ('"4 + y"', '"4' + "é" * 50 + '"', "é...'"),
    ('"4 + y"', '"y = 4"', "holds '='"),
    ('"4 + y"', '"1 < (y + 1) <= 2"', "chains comparisons"),
    ('"4 + y"', '"(4 + y"', "is not valid"),
    ('"4 + y"', '"' + "1+" * 6000 + '1"', "longer than the limit"),
    ("8 - 2 *", "1 / (x - 1) +", "is infinite at x = 1 (index 2), y = 1 (index 0)"),
    ("[rhs]", "[rhs]\nfile = 'in.nc'", "but not both"),
]

GENERAL = """
    rhs = "2 * (2 + y) + x + 6 + y * (2 * x + y) - x * (x + 6 * y) - (x^2 + x * y + 3 * y^2) - x * (1 - BETA)"
    exact = "x^2 + x * y + 3 * y^2"
    general = { alpha = "2 + y", beta = "x * BETA", delta = "y", epsilon = "-x", phi = -1 }
    """


def general(beta: int, x_ends: str, y_ends: str) -> str:
    """A general equation whose differences are exact for its solution."""
    grid = "intervals = 6\nrange = [0, 1]\n"
    return GENERAL.replace("BETA", str(beta)) + f"[axis.x]\n{grid}{x_ends}\n[axis.y]\n{grid}{y_ends}\n"


class ProblemFile(ProgramCase):
    def test_every_way_of_saving_means_the_same(self) -> None:
        for name, problem in SAVED_AS.items():
            with self.subTest(name):
                self.solve(problem)
                x, y = np.meshgrid(np.linspace(0, 2, 5), np.linspace(1, 2.5, 4), indexing="ij")
                self.assert_close(self.stored(), x**2 + x * y + 3 * y**2)

    def test_another_encoding_is_refused(self) -> None:
        for code in ("utf-16", "utf-16-le", "utf-16-be", "utf-32"):
            with self.subTest(code):
                self.assert_refused(QUADRATIC.encode(code), "problem.toml:1:", "save it as UTF-8")
        for code, text in (("cp1252", "# 20 °C"), ("cp1251", "# давление"), ("latin-1", 'output.name = "é"')):
            with self.subTest(code):
                self.assert_refused(f"\r\n{text}\n{QUADRATIC}".encode(code), "problem.toml:2:", "save it as UTF-8")
        self.assert_refused((QUADRATIC + "# é").encode()[:-1], "save it as UTF-8")

    def test_a_name_keeps_its_letters(self) -> None:
        self.solve(('output.name = "température"\n' + QUADRATIC).encode("utf-8-sig"))
        with netCDF4.Dataset(self.output) as file:
            self.assertIn("température", file.variables)

    def test_mistakes(self) -> None:
        for old, new, message in MISTAKES:
            with self.subTest(message):
                self.assert_refused(QUADRATIC.replace(old, new, 1), "problem.toml", message)

    def test_files_that_hold_no_problem(self) -> None:
        self.assert_refused("", "there is no axis")
        self.assert_refused(axis("x", 4, "dirichlet"), "[rhs] is missing")
        self.assert_refused(bytes(range(256)), "is not a text file")
        self.assert_refused(b"\x89HDF\r\n", "is a NetCDF file")
        self.assert_refused("#" * (17 << 20), "limit of 16 MiB")

    def test_a_grid_too_large_for_memory(self) -> None:
        self.assert_refused("rhs = 0\n" + "".join(axis(name, 100000, "periodic") for name in "xyz"),
                            "100000 x 100000 x 100000", "memory")

    def test_errors_use_the_files_axis_names(self) -> None:
        self.assert_refused("rhs = 0\n" + axis("x", 4, "neumann") + axis("z", 2, "neumann", 'density = "1 - z"'),
                            "axis z: density")

    def test_angles(self) -> None:
        disk = 'geometry = "cylindrical"\nrhs = 1\naxis.r = { edges = [1, 2], boundary = "dirichlet" }\n'
        self.assert_refused(disk + axis("theta", 360, "periodic"), "radians")
        globe = 'geometry = "sphere"\nrhs = 1\naxis.lat = { edges = [90, 0, 10, -90], boundary = "pole" }\n'
        self.assert_refused(globe + axis("lon", 360, "periodic"), "axis lat: edges[2] is 10")

    def test_expressions(self) -> None:
        """With lambda = -1 on one periodic cell, at x = 0.5, the solution is -f."""
        values = {
            "-x^2 + 2^3^2 + 2^-1 + 1/2": -0.25 + 512 + 0.5 + 0.5,
            "log(e) + ln(e^2) + log10(1e3) + SQRT (16)": 10,
            "(x <= 0.5 && x != 0 ? 3 : 4) + min(x, 2) + atan2(1, 0)": 3.5 + math.pi / 2,
            "erf(x) + floor(-x) + hypot(3, 4) + pow(x, 3)": math.erf(0.5) - 1 + 5 + 0.125,
        }
        for formula, value in values.items():
            with self.subTest(formula):
                self.solve(f'lambda = -1\nrhs = "{formula}"\n' + axis("x", 1, "periodic"))
                self.assert_close(self.stored(), [-value])

    def test_an_expression_is_evaluated_as_it_is_written(self) -> None:
        self.solve("""
            lambda = -1
            rhs = "sqrt((z - 300) / 1500)"
            axis.z = { intervals = 15, range = [300, 1800], points = "nodes", boundary = "neumann" }
            """)
        self.assertTrue(np.isfinite(self.stored()).all())

    def test_the_right_side_may_be_infinite_at_a_dirichlet_node(self) -> None:
        self.solve('rhs = "2 * x / x"\n' + axis("x", 4, "dirichlet", 'points = "nodes"\nupper = 16'))
        self.assert_close(self.stored(), np.arange(5) ** 2)

    def test_single_precision(self) -> None:
        self.assertLess(self.solve('precision = "single"\n' + QUADRATIC)["max_error"], 1e-4)
        self.assertEqual(self.stored().dtype, np.float32)
        self.assert_refused('precision = "single"\nrhs = 1e60\n' + axis("x", 4, "dirichlet"), "single precision")

    def test_diagonals_against_a_dense_solve(self) -> None:
        self.solve("""
            rhs = "1 + x * y"
            axis.x.diagonals = { a = [0, 1, 2], b = [-4, -5, -6], c = [3, 1, 0] }
            axis.y = { intervals = 4, boundary = "periodic", diagonals = { a = 1, b = "-2 - y", c = 1 } }
            """)
        along_x = np.array([[-4, 3, 0], [1, -5, 1], [0, 2, -6]])
        along_y = np.roll(np.eye(4), 1, 0) + np.roll(np.eye(4), -1, 0) - np.diag(2 + np.arange(4))
        f = 1 + np.outer(np.arange(3), np.arange(4))
        u = np.linalg.solve(np.kron(along_x, np.eye(4)) + np.kron(np.eye(3), along_y), f.ravel())
        self.assert_close(self.stored(), u.reshape(3, 4))

    def test_the_general_equation(self) -> None:
        fixed = 'boundary = "dirichlet"\nlower = "x^2 + x * y + 3 * y^2"\nupper = "x^2 + x * y + 3 * y^2"'
        along_the_axis = 'boundary = ["robin", "neumann"]\nalpha = -2\nlower = "y - 6 * y^2"\nupper = "2 + y"'
        outwards = """boundary = "mixed"
            lower = { a = 1, b = "1 + x", c = "x^2 - (1 + x) * x" }
            upper = { a = 0, b = 2, c = "2 * (x + 6)" }"""
        self.assertLess(self.solve(general(1, fixed, fixed))["max_error"], 1e-7)
        self.assertLess(self.solve(general(0, along_the_axis, outwards))["max_error"], 1e-7)
        self.assert_refused(general(1, fixed, outwards), "problem.toml", "cross-derivative-at-boundary")

    def test_iteration_settings(self) -> None:
        problem = (EXAMPLES / "conductivity.toml").read_text().replace("= 32", "= 8")
        tight = self.solve(problem)
        self.output.rename(self.input)
        loose = self.solve(problem + "[iteration]\ntolerance = 1e-3")
        self.assertLess(loose["relative_residual"], 1e-3)
        self.assertLess(loose["iterations"], tight["iterations"])
        self.assertEqual(self.solve(problem + '[guess]\nfile = "in.nc"\nvariable = "u"')["iterations"], 0)
        self.assert_refused(problem + "[iteration]\nmax_iterations = 2", "2 iterations", status=1)


if __name__ == "__main__":
    unittest.main()
