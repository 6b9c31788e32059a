from django_otp.plugins.otp_totp.models import TOTPDevice

from core.storage import vault

# In hexadecimal digits, a key that is not encrypted. The library makes them of 20 bytes.
PLAIN_LENGTH = 40


class AppDevice(TOTPDevice):
    """An authenticator app whose key is encrypted, in the library's own column."""

    class Meta:
        proxy = True

    @property
    def bin_key(self) -> bytes:
        stored = bytes.fromhex(self.key)
        return stored if len(self.key) <= PLAIN_LENGTH else vault.unseal(stored)

    def seal(self) -> None:
        """Under the present secret key."""
        self.key: str = vault.seal(self.bin_key).hex()
        self.save()
