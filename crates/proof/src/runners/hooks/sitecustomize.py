"""Python imports this at start-up. It attaches Darn's recorders when a test runner is imported, and not before."""

import os
import sys

HERE = os.path.dirname(os.path.abspath(__file__))
RECORDERS = {"unittest": "darn_unittest", "_pytest": "darn_pytest"}


class Watcher:
    def find_spec(self, name, path=None, target=None):
        if name not in RECORDERS:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.loader is None:
            return None
        execute = spec.loader.exec_module

        def execute_and_attach(module):
            execute(module)
            if module.__name__ == name:
                load(RECORDERS[name], [HERE]).attach(module)

        spec.loader.exec_module = execute_and_attach
        return spec


def load(name, path):
    from importlib.util import module_from_spec

    spec = PathFinder.find_spec(name, path)
    if spec is None:
        return None
    if name in RECORDERS.values() and "darn_record" not in sys.modules:
        load("darn_record", [HERE])
    module = sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


if sys.version_info >= (3, 6):
    from importlib.machinery import PathFinder

    sys.path[:] = [entry for entry in sys.path if os.path.abspath(entry) != HERE]
    sys.meta_path.insert(0, Watcher())
    # This file hides any other of its name, which must still run. The reference keeps this module alive.
    Watcher.module = sys.modules[__name__]
    load("sitecustomize", sys.path)
