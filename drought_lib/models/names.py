"""The name of each real-time model, and the module and function that make it."""

MODELS = {
    "climatology": "baselines.Climatology",
    "persistence": "baselines.Persistence",
    "arima": "arima.Arima",
    "ann": "learners.ann",
    "svr": "learners.svr",
    "wa-ann": "learners.wa_ann",
    "wa-svr": "learners.wa_svr",
    "kim-valdes": "kim_valdes.KimValdes",
    "fuzzy": "bands.fuzzy",
    "wavelet-fuzzy": "bands.wavelet_fuzzy",
    "band-ann": "bands.band_ann",
    "emd-ann": "hybrids.emd_ann",
    "vmd-ann": "hybrids.vmd_ann",
    "ssa-ann": "hybrids.ssa_ann",
    "boosting": "boosting.Boosting",
    "lstm": "lstm.Lstm",
    "chronos": "pretrained.Chronos",
    "outlook": "pooled_outlook.PooledOutlook",
    "shifted-ensemble": "outlook.shifted_ensemble",
    "ensemble": "outlook.ensemble",
}

# What the first release's ``registry.MODELS`` stands for. Its programs run every name in that
# table, so it holds no model that needs an extra.
_FIRST = (
    "climatology persistence arima ann svr wa-ann wa-svr kim-valdes fuzzy wavelet-fuzzy band-ann "
    "outlook"
)
FIRST_MODELS = {name: MODELS[name] for name in _FIRST.split()}
