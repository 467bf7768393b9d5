import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from iccgen.base.lazy import locked_cached_property


class Holder:
    def __init__(self, make):
        self.make = make

    @locked_cached_property
    def value(self):
        return self.make()


def test_threads_that_ask_together_get_one_value_made_once():
    calls, second_call = [], threading.Event()

    def make():
        calls.append(None)
        if len(calls) > 1:
            second_call.set()
        second_call.wait(0.1)  # time for the others to come in, if nothing holds them back
        return object()

    holder = Holder(make)
    with ThreadPoolExecutor(4) as pool:
        values = set(pool.map(lambda _: holder.value, range(4)))
    assert (len(calls), len(values)) == (1, 1)


def test_two_objects_do_not_wait_for_each_other():
    both_inside = threading.Barrier(2, timeout=10)
    holders = [Holder(both_inside.wait) for _ in range(2)]
    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(lambda holder: holder.value, holders)) == {0, 1}


def test_an_error_is_not_remembered():
    holder = Holder(lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        _ = holder.value
    holder.make = int
    assert holder.value == 0


def test_an_object_can_be_pickled_with_its_value():
    holder = Holder(list)
    holder.value.append(1)
    assert pickle.loads(pickle.dumps(holder)).value == [1]
