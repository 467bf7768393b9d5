"""What a profile says about itself, in words."""

from iccgen.base.errors import InputError
from iccgen.icc.profile import Profile
from iccgen.icc.tags.text import decode_text


def profile_description(profile: Profile, signature: str = "desc") -> str:
    """A text tag. One that is missing or unreadable is empty: no colour depends on it."""
    try:
        return profile.decode(signature, decode_text).strip()
    except InputError:
        return ""
