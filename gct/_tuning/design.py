"""Every tuned constant of the method. Guards against rounding errors stand where they are used.

``make constants`` varies the fields of ``Design``, and ``make alarms`` tests the warnings' limits.
Those of the outlier limits, which the paper's method shares, are in ``gct._monitor``.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Design:
    """GCTPLSCV uses the defaults; the book and the benchmarks change them one at a time."""

    # The held-out error chooses among these.
    ridges: tuple[float, ...] = tuple(10.0**p for p in range(-9, 2))  # lambda, over X's variance
    roughness: tuple[float, ...] = (0.1, 0.01, 0.0001)  # alpha
    views: tuple[str, ...] = ("level", "spread", "response", "channels")

    # These it cannot choose.
    edges: float = 1.0  # the weight of the standards' own differences
    detrend: bool = True  # whether baselines are kept out of the roughness
    fine_width: float = 0.005  # detail finer than this share of the channels counts as noise
    scale_width: float = 0.03  # a channel's scale averages the noise over this share / sqrt(K)
    noise_exponent: float = 0.75  # 0 gives every channel the same scale
    reach: float = 0.15  # of the mean over neighbouring cosines
    gain_width: float = 0.01  # a gain that varies along the axis is smoothed over this share
    gain_doubt: float = 1.25  # the factor on that view's gaps, since it has the most freedom
    gap_weight: float = 0.25  # of the disagreement, in the criterion
    sharpness: float = 6.0  # candidates are averaged with weights criterion^-sharpness

    # For update samples.
    update_views: tuple[str, ...] = ("means", "envelopes", "channels")
    mean_response: bool = True  # whether those views give the primary a response
    twins: bool = True  # if not, the calibration's mean spectrum stands in for each
    # The weight of each in the regression, beside the whole calibration's 1.
    light_weight: float = 0.06
    middle_weight: float = 0.2
    heavy_weight: float = 0.6
    miss_weight: float = 0.15  # of each one's held-out error, in the criterion
    miss_weight_with_standards: float = 0.03  # their gaps hold no error of the laboratory
    mean_edge: float = 0.1  # the share of the mean edge's power that joins the roughness
    response_detail: float = 0.015  # the response is fitted to what is finer than this share
    # Factors on the criterion of the views with a gain by channel, which have seen every sample.
    envelopes_doubt: float = 2.0
    variation_doubt: float = 1.3  # of the views whose gain comes from how the samples vary


DEFAULTS = Design()

# --- The search ---
# Without the spread no held-out error can weigh the roughness. That of the mean difference
# stands in for it, with these weights.
DISTRUST: dict[str, float] = {"mean": 0.003, "kind": 0.2}
FEWEST_FOR_CHANNEL_GAINS = 3  # two must remain to show a spread when one is left out
MOST_FOLDS = 10  # more standards than this are left out several at a time
FINEST_WIDTH = 0.7  # channels; smoothing over less would leave no noise to measure
BAND_HEIGHT_WIDTH = 0.03  # of the axis; so smoothed, bands are as high on a blurred instrument
FEATURELESS = 0.05  # of a typical spectrum's height
NARROW_BLUR, WIDE_BLUR = 1, 3  # sigmas in channels, whose mixtures stand for any bandwidth
REWEIGHTINGS = 3  # the weights of the response's fit have settled by then

# --- Intervals ---
# Two margins for the intervals, set so that they hold in every direction of the development splits.
UNSEEN_SHARE = 0.01  # of the modelled gap: a few edges can all miss a kind of difference
LONE_MARGIN = 0.5  # where the gaps are all of the error, it rests on the few standards alone

# --- Odd standards ---
# A standard is unlike the samples at these multiples of the outlier limits. Extreme real samples,
# which make the best standards, stay far inside them.
UNLIKE_Q = 10
UNLIKE_T2 = 25
# A share of the calibration's total variance.
NOTABLE = 0.01  # less than this makes no standard unlike the samples, nor standards varied
FLEET_GAIN = 3  # beyond this factor, an instrument of a fleet is probably in another unit

# --- Centred spectra ---
CLEAR_LEVEL = 3  # the mean's band height over the departures'; subtracting a sample leaves less
PAST_ZERO = 0.02  # of a channel's range; the noise of a blank reaches less far below zero
AROUND_ZERO = 0.8  # of the variance; SNV and derivatives put less into channels that cross zero

# --- Inputs that contradict the calibration ---
GROSS_FACTOR = 2  # a moisture basis explains a smaller one
USUAL_VALUES = (0.05, 0.95)  # the calibration's quantiles, between which no factor is gross
WILD = 12  # robust standard deviations; skewed properties such as soil carbon come close
FEWEST_FOR_WILD = 5  # the median of fewer says nothing
CORE_SHARE = 0.9  # of the calibration's spectra: the most ordinary, which judge the others
FAR_FROM_THE_CORE = 2  # times the limit for a foreign standard, as a core is narrower than all
NEARER = 3  # the factor by which the calibration must resemble a secondary more than the primary
LEAST_LIKENESS = 0.6  # correlation of two mean spectra; two Raman instruments still have 0.8
ONE_SHAPE = 0.8  # spectra that all correlate so well with their mean make a lower one suspect
# Shares of the largest value. Interpolating normalised spectra moves their sizes by less.
NEARLY_FIXED = 0.01
NEARLY_ZERO = 0.1
OTHER_SCALE = 3  # spectra that went through one scaler vary alike to within this factor
LARGE_BIAS = 4  # times the error that is expected without the update samples

# --- Pairs that do not belong together ---
# Another pairing must shrink the differences by these factors. The first alone can be met by
# chance, when scans differ mostly in their baselines.
BETTER_LEVEL = 1.5
BETTER_SHAPE = 1.04  # in the minor directions, which a lucky pairing makes worse
RELATED = 1.0  # the most that may then be left of the shapes' differences: a correlation of 0.5
# The best of many pairings can be close by chance, if the standards vary in few directions.
CHANCE_PAIRINGS = 200  # trials with unrelated standards that vary as these do
LUCKY_SHARE = 0.01  # of them may come as close
N_BANDS = 100  # summing the channels into this many keeps the bands and drops the noise
FEWEST_TO_COMPARE = 3  # of two pairs that disagree, either could be the faulty one
FAR = 4  # times the usual distance between differences; sound pairs stay within it
FAR_WHEN_FEW = 150  # raises that limit for few pairs, which often agree closely by chance
NEGLIGIBLE = 1e-5  # of the calibration's variance: such a difference is harmless, however odd
CHANCE = 1.5  # two held-out errors that rest on a few standards often differ by this factor

# --- Weak models ---
ENOUGH_SAMPLES = 12  # with fewer, a cross-validated error is uncertain by a factor of about 1.7
WEAK_RMSECV = 0.9  # of the property's standard deviation, which the expected RMSEP may not pass

# --- Update samples ---
FEWEST_TO_JUDGE = 3  # samples; the held-out errors of fewer cannot choose or estimate anything
DENOISING_WIDTH = 0.002  # smoothing over this drops noise, and keeps the sharpest bands
ENVELOPE_WIDTH = 0.04  # wide enough to span a band and its flanks
CHANCE_GAIN = 3  # standard deviations of the band heights; a gain within them may be none
# The twins.
TWINS_SHARE = 0.2  # of the modelled gap: the edges to twins also hold the samples' own variation
MOST_WAYS = 25  # of varying; further ones are too faint to be told from the instrument's
MAIN_WAYS = 10  # what lies outside these measures the instrument's share
FALSE_REPEATS = 0.03  # of the pairs of scans that are joined; a false one costs next to nothing
LEAST_TIE_CHANCE = 0.005  # values that were converted, or set by design, hide their rounding
REPEAT_SPREAD = 0.03  # of their band height; different samples vary by more in every set tried
BROKEN_SCAN = 2  # times the limit for a faulty standard, which has a true partner to go by
FEWEST_ALIKE = 4  # so many odd samples show a change in the instrument, and no fault
# An update sample is worth a fit without it if its miss is this many times another error.
OVER_THE_OTHERS = 2.5
OVER_RMSECV = 3.0
FALSE_ALARMS = 0.01  # the share of fits that would lose a sound sample, if errors were normal
# Update samples span too little if they miss both shares, as under 2% of random fives do.
NARROW_SHARE = 0.25  # of the calibration's samples, that lie between their ends
NARROW_RANGE = 0.5  # of its range; samples beyond its ends can be wide, and yet enclose few
