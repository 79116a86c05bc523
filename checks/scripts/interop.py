"""Exchanges keys and shared secrets, both ways, between the key_files example and `cryptography`."""

import subprocess
import sys
from typing import Any

from cryptography.hazmat.primitives import serialization as files
from cryptography.hazmat.primitives.asymmetric import mlkem


def exchange(program: str, bits: str, their_type: Any) -> None:
    def ours(*arguments: str, given: bytes = b"") -> bytes:
        return subprocess.check_output([program, bits, *arguments], input=given)

    def private_pem(key: Any) -> Any:
        return key.private_bytes(files.Encoding.PEM, files.PrivateFormat.PKCS8, files.NoEncryption())

    def public_pem(key: Any) -> Any:
        return key.public_bytes(files.Encoding.PEM, files.PublicFormat.SubjectPublicKeyInfo)

    # Our keys, read and written again by them.
    pair = ours("generate")
    private: Any = files.load_pem_private_key(pair, None)
    public: Any = files.load_pem_public_key(pair[pair.index(b"-----BEGIN PUBLIC") :])
    assert private_pem(private) + public_pem(private.public_key()) == pair
    secret, ciphertext = public.encapsulate()
    assert ours("decapsulate", ciphertext.hex(), given=pair).decode().strip() == secret.hex()

    # Their keys, read by us.
    private = their_type.generate()
    ciphertext, secret = map(bytes.fromhex, ours("encapsulate", given=public_pem(private.public_key())).decode().split())
    assert private.decapsulate(ciphertext) == secret
    damaged = bytes([ciphertext[0] ^ 1]) + ciphertext[1:]
    rejection = ours("decapsulate", damaged.hex(), given=private_pem(private)).decode().strip()
    assert rejection == private.decapsulate(damaged).hex() != secret.hex()
    print(f"ML-KEM-{bits}: keys and secrets agree both ways")


if __name__ == "__main__":
    exchange(sys.argv[1], "768", mlkem.MLKEM768PrivateKey)
    exchange(sys.argv[1], "1024", mlkem.MLKEM1024PrivateKey)
