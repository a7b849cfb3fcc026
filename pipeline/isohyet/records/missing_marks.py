"""The two marks that readers put among the values, beside NaN for a day that has no entry.

They are infinite so that they pass through a change of unit. None is left in the finished records.
"""

import numpy as np

# The file says that the value is missing or unsound. Such a day is never taken as dry.
UNKNOWN = -np.inf
# The day's rain is included in the next reading.
CARRIED = np.inf
