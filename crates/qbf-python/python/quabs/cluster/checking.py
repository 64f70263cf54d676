"""The only way in which a verdict is accepted: as what a valid certificate proves."""

import quabs


class BadCertificate(quabs.Error):
    """The checker rejected a certificate, or could not read it."""


def checked_truth(
    formula: quabs.Formula, certificate: bytes, timeout: float | None, threads: int = 1
) -> bool | None:
    """What the certificate proves, or None if the checker ran out of time."""
    try:
        # Every worker writes a proof, so one that is missing or fails shows a bug or damage.
        verdict = quabs.check(
            formula, certificate, timeout=timeout, threads=threads, require_proof=True
        )
    except quabs.Error as error:
        raise BadCertificate(str(error)) from error
    if verdict.decided and not verdict.valid:
        raise BadCertificate(str(verdict).partition("\n")[0])
    return verdict.truth if verdict.valid else None
