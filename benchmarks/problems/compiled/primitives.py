"""What compiled code can call and point at without defining it."""

import ctypes

ITEMS = {"Floats": "float", "Indices": "int32", "Words": "int"}  # what each array type holds
BLOCK = 32  # the coordinates that `changed_bits` compares at once

# By their names in formulas. They are declared pure, so that unused calls are dropped.
MATH = {
    "sin": ("llvm.sin.f64", 1),
    "cos": ("llvm.cos.f64", 1),
    "exp": ("llvm.exp.f64", 1),
    "log": ("llvm.log.f64", 1),
    "sqrt": ("llvm.sqrt.f64", 1),
    "absolute": ("llvm.fabs.f64", 1),
    "max": ("llvm.maxnum.f64", 2),
    "tan": ("tan", 1),
    "tanh": ("tanh", 1),
    "arccos": ("acos", 1),
    "cosh": ("cosh", 1),
    "arctan": ("atan", 1),
    "arctan2": ("atan2", 2),
    "real_power": ("llvm.pow.f64", 2),
}

LLVM = (
    "".join(
        f"declare double @{symbol}({', '.join(['double'] * count)}) readnone nounwind willreturn\n"
        for symbol, count in MATH.values()
    )
    + f"""
declare i64 @llvm.cttz.i64(i64, i1)

define internal i64 @lowest_bit(i64 %bits) alwaysinline {{
  %position = call i64 @llvm.cttz.i64(i64 %bits, i1 true)
  ret i64 %position
}}

define internal i64 @changed_bits(i64 %new, i64 %old) alwaysinline {{
  %new.at = inttoptr i64 %new to ptr
  %old.at = inttoptr i64 %old to ptr
  %new.block = load <{BLOCK} x i64>, ptr %new.at, align 1
  %old.block = load <{BLOCK} x i64>, ptr %old.at, align 1
  %changed = icmp ne <{BLOCK} x i64> %new.block, %old.block
  %packed = bitcast <{BLOCK} x i1> %changed to i{BLOCK}
  %bits = zext i{BLOCK} %packed to i64
  ret i64 %bits
}}
"""
)

# Compiled into every module. Whole exponents multiply, as they do in Fortran.
LIBRARY = """
def _power(base: float, exponent: float) -> float:
    if exponent >= 1.0 and exponent <= 16.0 and exponent == int(exponent):
        result = base
        for _ in range(1, int(exponent)):
            result = result * base
        return result
    return real_power(base, exponent)

def _sign(x: float) -> float:
    return (x > 0.0) - (x < 0.0)
"""

# Functions of Python and the C library: the types of the arguments and of the result.
EXTERNAL = {
    "PyByteArray_AsString": (["int"], "int"),
    "PyFloat_FromDouble": (["float"], "int"),
    "PyObject_CallOneArg": (["int", "int"], "int"),
    "Py_DecRef": (["int"], "None"),
    "memcpy": (["int", "int", "int"], "int"),
}


def python_symbols() -> dict[str, int]:
    """Return the addresses of the interpreter's functions among the external ones."""
    return {
        name: ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value or 0
        for name in EXTERNAL
        if name.startswith("Py")
    }
