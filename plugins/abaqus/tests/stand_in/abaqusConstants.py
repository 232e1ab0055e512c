"""The symbolic constants that the stand-in knows. As in Abaqus, they are not strings."""


class SymbolicConstant(object):
    pass


CARTESIAN, TIME, MODAL, FREQUENCY, SINGLE_PRECISION, DOUBLE_PRECISION = [SymbolicConstant() for _ in range(6)]
NODAL, ELEMENT_NODAL, INTEGRATION_POINT = [SymbolicConstant() for _ in range(3)]
