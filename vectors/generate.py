#!/usr/bin/env python3
"""Writes the known answers in this folder from plain integers, kyber-py and dilithium-py, without the crate."""

import argparse
import hashlib
import math
import sys
from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from dilithium_py.polynomials.polynomials import PolynomialRing
from kyber_py.ml_kem import ML_KEM_512, ML_KEM_768, ML_KEM_1024
from kyber_py.ml_kem.ml_kem import ML_KEM

Q = 3329
Poly = list[int]
Record = dict[str, str]

GAMMAS = [pow(17, 2 * int(f"{i:07b}"[::-1], 2) + 1, Q) for i in range(128)]
EDGES = [0, 1, 2, 17, 832, 833, 1664, 1665, 2496, 2497, Q - 2, Q - 1]


def stream(label: str, length: int) -> bytes:
    return hashlib.shake_256(f"mlkem-core {label}".encode()).digest(length)


def uniform(label: str, bound: int = Q, count: int = 256) -> Poly:
    data = stream(label, 8 * count)
    return [int.from_bytes(data[8 * i : 8 * i + 8], "little") % bound for i in range(count)]


def words(values: Iterable[int], digits: int = 4) -> str:
    return "".join(f"{value % 16**digits:0{digits}x}" for value in values)


def joined(polys: Iterable[Poly]) -> str:
    return "".join(words(f) for f in polys)


def monomial(degree: int) -> Poly:
    return [int(i == degree) for i in range(256)]


def centred(value: int, modulus: int) -> int:
    return (value + modulus // 2) % modulus - modulus // 2


def ntt(f: Poly) -> Poly:
    """f mod (X^2 - gamma), for each gamma."""
    return [sum(f[2 * j + odd] * pow(g, j, Q) for j in range(128)) % Q for g in GAMMAS for odd in (0, 1)]


def inverse_ntt(f: Poly) -> Poly:
    sums = (sum(f[2 * i + odd] * pow(g, -j, Q) for i, g in enumerate(GAMMAS)) for j in range(128) for odd in (0, 1))
    return [total * pow(128, -1, Q) % Q for total in sums]


def ring_mul(a: Poly, b: Poly) -> Poly:
    return [sum(a[i] * (b[n - i] if i <= n else -b[n - i + 256]) for i in range(256)) % Q for n in range(256)]


def dot(left: list[Poly], right: list[Poly]) -> Poly:
    out = [0] * 256
    for a, b in zip(left, right, strict=True):
        for i, gamma in enumerate(GAMMAS):
            out[2 * i] += a[2 * i] * b[2 * i] + a[2 * i + 1] * b[2 * i + 1] * gamma
            out[2 * i + 1] += a[2 * i] * b[2 * i + 1] + a[2 * i + 1] * b[2 * i]
    return [value % Q for value in out]


def nearest(value: Fraction) -> int:
    return math.floor(value + Fraction(1, 2))


def pack(d: int, f: Poly) -> bytes:
    return sum(value << (d * i) for i, value in enumerate(f)).to_bytes(32 * d, "little")


def unpack(d: int, data: bytes) -> list[int]:
    bits = int.from_bytes(data, "little")
    return [bits >> (d * i) & (2**d - 1) for i in range(8 * len(data) // d)]


def binomial(eta: int, data: bytes) -> Poly:
    ones = [value.bit_count() for value in unpack(eta, data)]
    return [(ones[2 * i] - ones[2 * i + 1]) % Q for i in range(256)]


def below_q(seed: bytes, blocks: int) -> list[int]:
    return [value for value in unpack(12, hashlib.shake_128(seed).digest(168 * blocks)) if value < Q]


def field() -> Iterator[Record]:
    a = [x for x in EDGES for _ in EDGES] + uniform("field a", count=112)
    b = EDGES * len(EDGES) + uniform("field b", count=112)
    pairs = list(zip(a, b))
    for name, results in [
        ("add", [x + y for x, y in pairs]),
        ("sub", [x - y for x, y in pairs]),
        ("mul", [x * y for x, y in pairs]),
        ("pow", [pow(x, y, Q) for x, y in pairs]),
    ]:
        yield {"op": f"field_{name}", "a": words(a), "b": words(b), "out": words(x % Q for x in results)}
    yield {"op": "field_neg", "a": words(b), "out": words(-x % Q for x in b)}
    yield {"op": "field_inv", "a": words(b), "out": words(pow(x, -1, Q) if x else 0 for x in b)}

    short = [sign * x for x in EDGES + [Q, 9 * Q + 1664, 9 * Q + 1665, 32767] for sign in (1, -1)] + [-32768]
    short += [x - 2**15 for x in uniform("barrett", 2**16, 95)]
    yield {"op": "barrett", "a": words(short), "out": words(centred(x, Q) for x in short)}
    wide = [0, 1, -1, Q, 2**16, -(2**16), Q * 2**15 - 1, -Q * 2**15]
    wide += [x - Q * 2**15 for x in uniform("montgomery", Q * 2**16, 120)]
    reduced = ((x - centred(x * pow(Q, -1, 2**16), 2**16) * Q) // 2**16 for x in wide)
    yield {"op": "montgomery", "a": words(wide, 8), "out": words(reduced)}


def shapes(label: str) -> list[Poly]:
    edges = [[0] * 256, [Q - 1] * 256, [1664, 1665] * 128, [0, 0, Q - 1, Q - 1] * 64]
    return edges + [monomial(n) for n in (0, 1, 2, 255)] + [uniform(f"{label} {n}") for n in range(6)]


def transforms() -> Iterator[Record]:
    for f in shapes("ntt"):
        yield {"op": "ntt", "a": words(f), "out": words(ntt(f))}
        yield {"op": "inverse_ntt", "a": words(f), "out": words(inverse_ntt(f))}


def products() -> Iterator[Record]:
    for a, b in [*zip(shapes("left"), shapes("right")), (monomial(255), uniform("wrap"))]:
        yield {"op": "ring_mul", "a": words(a), "b": words(b), "out": words(ring_mul(a, b))}
        yield {"op": "ntt_mul", "a": words(a), "b": words(b), "out": words(dot([a], [b]))}


def module() -> Iterator[Record]:
    for k in (1, 2, 3, 4, 5, 8):
        a, b = ([uniform(f"dot {side} {k} {i}") for i in range(k)] for side in "ab")
        yield {"op": "dot", "a": joined(a), "b": joined(b), "out": words(dot(a, b))}
    for top in ([[Q - 1] * 256] * 4, [[Q - 1] * 256] * 8):
        yield {"op": "dot", "a": joined(top), "b": joined(top), "out": words(dot(top, top))}
    for k in (2, 3, 4):
        rows = [[uniform(f"matrix {k} {i} {j}") for j in range(k)] for i in range(k)]
        v = [uniform(f"vector {k} {i}") for i in range(k)]
        inputs = {"a": "".join(joined(row) for row in rows), "b": joined(v)}
        yield {"op": "matrix_mul", **inputs, "out": joined(dot(row, v) for row in rows)}
        yield {"op": "transpose_mul", **inputs, "out": joined(dot(list(column), v) for column in zip(*rows))}


def sampling() -> Iterator[Record]:
    seeds = (stream(f"rho {n}", 34) for n in range(10_000))
    needs_four_blocks = next(seed for seed in seeds if len(below_q(seed, 3)) < 256)
    for seed in (bytes(34), b"\xff" * 34, stream("rho", 32) + b"\x01\x02", needs_four_blocks):
        yield {"op": "sample_ntt", "a": seed.hex(), "out": words(below_q(seed, 5)[:256])}
    for eta in range(1, 9):
        extremes = pack(2 * eta, [2**eta - 1, (2**eta - 1) << eta, 0, 4**eta - 1] * 64)
        for data in (extremes, stream(f"cbd {eta}", 64 * eta)):
            yield {"op": "sample_cbd", "eta": str(eta), "a": data.hex(), "out": words(binomial(eta, data))}
        seed = stream(f"noise {eta}", 33)
        noise = binomial(eta, hashlib.shake_256(seed).digest(64 * eta))
        yield {"op": "noise", "eta": str(eta), "a": seed.hex(), "out": words(noise)}


def encoding() -> Iterator[Record]:
    for d in range(1, 13):
        bound = min(2**d, Q)
        f = [0, bound - 1] + uniform(f"encode {d}", bound, 253) + [bound - 1]
        yield {"op": "byte_encode", "d": str(d), "a": words(f), "out": pack(d, f).hex()}
        data = pack(d, [Q % 2**d, 2**d - 1] + uniform(f"decode {d}", 2**d, 254))
        yield {"op": "byte_decode", "d": str(d), "a": data.hex(), "out": words(x % Q for x in unpack(d, data))}
        if d == 12:
            break
        decompressed = (nearest(Fraction(y * Q, 2**d)) for y in f)
        yield {"op": "decompress", "d": str(d), "a": words(f), "out": words(decompressed)}
        # The values on both sides of a step of the rounding.
        steps = [(2 * y + 1) * Q // 2 ** (d + 1) for y in f[:122]]
        x = EDGES + [(step + up) % Q for step in steps for up in (0, 1)]
        compressed = (nearest(Fraction(value * 2**d, Q)) % 2**d for value in x)
        yield {"op": "compress", "d": str(d), "a": words(x), "out": words(compressed)}


def kem(scheme: Any) -> Iterator[Record]:
    seeds = [bytes(96), b"\xff" * 96] + [stream(f"kem {scheme.k} {n}", 96) for n in range(3)]
    for n, seed in enumerate(seeds):
        d, z, m = seed[:32], seed[32:64], seed[64:]
        ek, dk = scheme._keygen_internal(d, z)
        key, c = scheme._encaps_internal(ek, m)
        first_bit, last_bit = bytes([c[0] ^ 1]) + c[1:], c[:-1] + bytes([c[-1] ^ 0x80])
        invalid = [bytes(len(c)), b"\xff" * len(c), first_bit, last_bit, stream("invalid", len(c))][n]
        values = {"d": d, "z": z, "m": m, "ek": ek, "dk": dk, "ct": c, "ss": key}
        values |= {"ct_n": invalid, "ss_n": scheme.decaps(dk, invalid)}
        yield {name: value.hex() for name, value in values.items()}
    for coefficient in (0, Q - 1):
        ek, m = pack(12, [coefficient] * 256) * scheme.k + stream("rho", 32), stream("m", 32)
        key, c = scheme._encaps_internal(ek, m)
        yield {"ek": ek.hex(), "m": m.hex(), "ct": c.hex(), "ss": key.hex()}


def custom_sets() -> Iterator[str]:
    """For each set, one digest of ek, dk, c, K and the decapsulation of c and of a random string."""
    for shape in [(1, 1, 1, 11, 11), (3, 2, 2, 9, 3), (5, 4, 7, 7, 6), (8, 8, 8, 1, 1), (8, 1, 5, 11, 2)]:
        scheme, digest = ML_KEM(dict(zip(["k", "eta_1", "eta_2", "du", "dv"], shape))), hashlib.sha3_256()
        for n in range(4):
            seed = stream(f"custom {n}", 96)
            ek, dk = scheme._keygen_internal(seed[:32], seed[32:64])
            key, c = scheme._encaps_internal(ek, seed[64:])
            digest.update(ek + dk + c + key + scheme.decaps(dk, c) + scheme.decaps(dk, stream("invalid", len(c))))
        yield f"{digest.hexdigest()} for {shape}\n"


def ml_dsa() -> Iterator[str]:
    """Digests of a 2 x 3 matrix of ML-DSA, and of its two transforms of some entries and of all q - 1."""
    ring = PolynomialRing()
    matrix: list[Poly] = [ring.rejection_sample_ntt_poly(bytes(range(32)), i, j).coeffs for i in range(2) for j in range(3)]
    inputs = [matrix[0], matrix[-1], [ring.q - 1] * 256]
    results: dict[str, list[Poly]] = {
        "ExpandA": matrix,
        "NTT": [ring(list(f)).to_ntt().coeffs for f in inputs],
        "inverse NTT": [ring(list(f), is_ntt=True).from_ntt().coeffs for f in inputs],
    }
    for name, polys in results.items():
        data = b"".join((c % ring.q).to_bytes(4, "little") for f in polys for c in f)
        yield f"{hashlib.sha3_256(data).hexdigest()} for {name}\n"


def render(records: Iterable[Record]) -> str:
    numbered = ({"count": str(count), **record} for count, record in enumerate(records))
    blocks = ("".join(f"{name} = {value}\n" for name, value in record.items()) for record in numbered)
    return "\n".join(["# Written by generate.py. README.md gives the format.\n", *blocks])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing; fail if a file differs")
    check = parser.parse_args().check
    records = {part.__name__: part() for part in (field, transforms, products, module, sampling, encoding)}
    records |= {f"ml-kem-{256 * scheme.k}": kem(scheme) for scheme in (ML_KEM_512, ML_KEM_768, ML_KEM_1024)}
    files = {f"{name}.txt": render(part) for name, part in records.items()}
    files["custom-sets.sha3"] = "".join(custom_sets())
    files["ml-dsa.sha3"] = "".join(ml_dsa())
    stale: list[str] = []
    for name, text in files.items():
        path = Path(__file__).with_name(name)
        if not check:
            path.write_text(text, newline="\n")
        elif not path.exists() or path.read_text() != text:
            stale.append(path.name)
    print(f"differs from what this script makes: {', '.join(stale)}" if stale else f"{len(files)} files are current")
    return 1 if stale else 0


if __name__ == "__main__":
    sys.exit(main())
