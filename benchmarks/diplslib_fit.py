"""Time diPLSlib's GCTPLS on the arrays of an .npz file. It needs an older scikit-learn."""

import sys

import numpy as np
from diPLSlib.models import GCTPLS

from measure import seconds

data = dict(np.load(sys.argv[1]))
X, y, primary, secondary = (data[name] for name in ("X", "y", "primary", "secondary"))
print(*seconds(lambda: GCTPLS(A=2, l=1e6).fit(X, y[:, None], primary, secondary), rounds=9))
