import pytest

from models_core.definition.model import Model
from models_core.dynamics import cache, kernels


@pytest.mark.slow
def test_the_models_used_longest_ago_leave_memory_and_disk(own, monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(kernels, "_loaded", {})
    monkeypatch.setattr(kernels, "MAX_IN_MEMORY", 1)
    monkeypatch.setattr(kernels, "MAX_ON_DISK", 2)
    first, second, third = (Model.model_validate(own({"x": f"-{rate}*x"}, [1])) for rate in (1, 2, 3))
    for model in (first, second, first, third):
        kernels.kernels_of(model)
    assert [kernels.is_loaded(model) for model in (first, second, third)] == [False, False, True]
    assert [kernels.is_compiled(model) for model in (first, second, third)] == [True, False, True]
    assert len({file.name.split(".")[0] for file in tmp_path.rglob("kernels_*")}) == 2
