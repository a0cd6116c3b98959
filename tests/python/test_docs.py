import importlib.resources
import re
import shutil

import knotwork


def test_the_examples_run(root, tmp_path, monkeypatch, vulkan):
    monkeypatch.chdir(tmp_path)
    shutil.copy(root / "examples/bearing.step", "part.step")
    for page in ("README.md", "docs/python.md"):
        examples = re.findall(r"```python\n(.*?)```", (root / page).read_text(encoding="utf-8"), re.DOTALL)
        assert examples
        exec("".join(examples), {})


def test_everything_public_has_a_docstring_and_a_type():
    package = importlib.resources.files("knotwork")
    stub = (package / "_core.pyi").read_text(encoding="utf-8")
    assert (package / "py.typed").is_file() and "knotwork::" not in stub and "glm::" not in stub
    for name in knotwork.__all__:
        public = getattr(knotwork, name)
        is_ours = isinstance(public, type) and not issubclass(public, (Exception, str))
        members = [each for key, each in vars(public).items() if key[0] != "_"] if is_ours else []
        for each in (public, *members):
            assert re.sub(r"(?m)^\w+\(.*", "", each.__doc__ or "").strip(), f"{name}: {each}"
