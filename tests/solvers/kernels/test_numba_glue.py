"""Our patches of Numba fall back silently, so only these tests tell when one stops applying."""

import numba
import numpy as np
import pytest
from numba.core.compiler import Flags

from gestui.solvers.kernels.compiler import CALLEE_OPTIONS
from gestui.solvers.kernels.interpreter import is_jit_disabled
from gestui.solvers.kernels.numba_glue import caching_in, comparing_flags_quickly, widen_arguments

pytestmark = pytest.mark.skipif(is_jit_disabled(), reason="nothing is compiled")


def doubled(number):
    return 2 * number


def test_compiled_code_goes_to_our_folder(tmp_path):
    with caching_in(tmp_path / "ours"):
        assert numba.njit("int64(int64)", cache=True)(doubled)(2) == 4
    assert {file.suffix for file in (tmp_path / "ours").iterdir()} == {".nbi", ".nbc"}


@pytest.mark.parametrize("is_inlined", [False, True])
def test_a_callee_gets_no_machine_code_and_only_an_inlined_one_skips_optimising(
    is_inlined, monkeypatch
):
    library = numba.core.codegen.JITCodeLibrary
    steps = []
    for step in ("_optimize_final_module", "_finalize_final_module"):
        usual = getattr(library, step)

        def noted(self, step=step, usual=usual):
            steps.append((self.name, step))
            usual(self)

        monkeypatch.setattr(library, step, noted)
    callee = numba.njit(doubled, forceinline=is_inlined, **CALLEE_OPTIONS)
    assert numba.njit(lambda number: callee(number))(4) == 8
    assert callee.overloads[(numba.int64,)].library.name == "callee"
    expected = [] if is_inlined else ["_optimize_final_module"]
    assert [step for name, step in steps if name == "callee"] == expected
    assert "_finalize_final_module" in [step for _, step in steps]  # for the caller


def test_a_kernel_is_compiled_once_for_all_integers():
    callee = numba.njit(doubled)
    widen_arguments(callee)
    assert numba.njit(lambda n: callee(np.int32(n)) + callee(np.uint32(n)) + callee(3))(1) == 10
    assert callee.signatures == [(numba.int64,)]
    widen_arguments(object())  # as with a Numba that lacks the method


def test_options_are_compared_as_before_but_not_listed(monkeypatch):
    plain, same, by_default, other = (Flags() for _ in range(4))
    by_default.forceinline = False
    other.forceinline = True
    usual_hash = hash(plain)
    with comparing_flags_quickly():
        assert plain == by_default and plain != other and hash(plain) == usual_hash
        monkeypatch.setattr(Flags, "values", None)
        assert plain == same and hash(same) == usual_hash
    with pytest.raises(TypeError):
        hash(plain)
