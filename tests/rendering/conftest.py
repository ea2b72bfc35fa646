import pytest

import hubspec
from tests.tools import write

RULES = """\
section 4.1 "Toll Payment"
  domain QSE "A QSE."
  domain Point "A place."
  printed TOLLPR as "TOLLPR DAM"

  paragraph (1) "Our words for the toll."
    charge TOLLAMT "Toll"
    constant Fee = 3 $/MWh "The fee."
    TOLLAMT[q, j, k] = -1 * (TOLLPR + Fee) * TOLLMW[q, j, k]

    variables
      TOLLAMT[q, j, k]  $ exported "Our words for the amount."
      TOLLPR            $/MWh input per hour "Our words for the price."
      TOLLMW[q, j, k]   MW input per hour sparse "Our words for the quantity."
      q in QSE "A QSE."
      j in Point as Source "The source."
      k in Point as Sink "The sink."

  paragraph (2) "Our words for the notice."
    not modelled "It is a duty."

section 4.2 "Daily Toll"
  paragraph (1) "Our words for the day."
    TOLLDAY[q] = Σ[h](Σ[j](Σ[k](TOLLAMT[q, j, k]))) if not Exempt[q]
    TOLLDAY[q] = 0 if Exempt[q]
    printed variables as "TOLLDAY h TOLLAMT q"

    variables
      TOLLDAY[q]  $ exported "Our words for the day's toll."
      Exempt[q]   flag input per day ours "Whether q pays none."
      q in QSE "A QSE."
      j in Point as Source "The source."
      k in Point as Sink "The sink."
      h in Hour of the day "An hour."

revision FEE3 "The fee rises"
  status in force
  effective 2024-03-01

  before it
    replace constant Fee = 2 $/MWh "The fee."
"""


@pytest.fixture(scope="session")
def toll_rules(tmp_path_factory):
    """A made-up rulebook of two sections, which assembles at once."""
    return hubspec.load_rules(write(tmp_path_factory.mktemp("rules") / "toll.hub", RULES).parent)


@pytest.fixture
def revision(tmp_path):
    """Writes a made-up proposal with these lines."""

    def written(*lines):
        head = 'revision NPRR9002 "A made-up proposal"', "  status proposed"
        return write(tmp_path / "proposal.hub", *head, *(f"  {each}" for each in lines))

    return written
