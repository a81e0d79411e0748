from .anfis import Anfis as Anfis
from .arima import Arima as Arima
from .bands import (
    Bands as Bands,
    band_ann as band_ann,
    fuzzy as fuzzy,
    wavelet_fuzzy as wavelet_fuzzy,
)
from .baselines import Climatology as Climatology, Persistence as Persistence
from .boosting import Boosting as Boosting
from .forecaster import Forecast as Forecast, Forecaster as Forecaster
from .hybrids import hybrid as hybrid
from .inputs import Inputs as Inputs, windows as windows
from .kim_valdes import KimValdes as KimValdes
from .lagged import Lagged as Lagged
from .learners import (
    ann as ann,
    desai_mishra as desai_mishra,
    svr as svr,
    wa_ann as wa_ann,
    wa_svr as wa_svr,
)
from .levenberg_marquardt import nguyen_widrow as nguyen_widrow
from .lstm import Lstm as Lstm
from .members import Members as Members
from .names import MODELS as MODELS
from .network import Network as Network
from .outlook import Outlook as Outlook
from .pooled_outlook import PooledOutlook as PooledOutlook
from .pretrained import Chronos as Chronos
from .propagation import Propagation as Propagation, hindcast as hindcast
from .recovery import rain_needed as rain_needed
from .registry import make as make
from .seasonal_outlook import SeasonalOutlook as SeasonalOutlook
from .support_vectors import SupportVectors as SupportVectors
