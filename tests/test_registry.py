"""What the package lists without importing it is what the classes say."""

from zoo import METHODS

from recursid._registry import methods


def test_the_table_of_methods_agrees_with_the_classes():
    declared = {name: kind.__name__ for kind in METHODS for name in getattr(kind, "method_names", ())}
    assert list(methods().items()) == sorted(declared.items())
