# The one list of public names. `__all__`, the lazy imports, saving, the methods of `recursid identify`,
# the contract suite and the API reference all follow from it.

from recursid.core.adaptation import Forgetting as Forgetting
from recursid.core.adaptation import Gradient as Gradient
from recursid.core.adaptation import RandomWalk as RandomWalk
from recursid.core.adaptation import Window as Window
from recursid.core.batch import DataWarning as DataWarning
from recursid.core.estimator import Estimator as Estimator
from recursid.core.results import Prediction as Prediction
from recursid.core.results import Trace as Trace
from recursid.data.reader import read_record as read_record
from recursid.data.record import Record as Record
from recursid.estimators.adaptive import AdaptiveARMAX as AdaptiveARMAX
from recursid.estimators.armax import RecursiveARMAX as RecursiveARMAX
from recursid.estimators.arx import RecursiveARX as RecursiveARX
from recursid.estimators.box_jenkins import RecursiveBJ as RecursiveBJ
from recursid.estimators.characteristic import CharacteristicFilter as CharacteristicFilter
from recursid.estimators.kalman import KalmanPredictor as KalmanPredictor
from recursid.estimators.least_squares import least_squares as least_squares
from recursid.estimators.observer import AdjustingObserver as AdjustingObserver
from recursid.estimators.observer.design import error_intervals as error_intervals
from recursid.estimators.observer.design import gershgorin_gain as gershgorin_gain
from recursid.estimators.observer.design import svr_state_matrix as svr_state_matrix
from recursid.estimators.output_error import RecursiveOE as RecursiveOE
from recursid.estimators.persistence import Persistence as Persistence
from recursid.estimators.peterka import PeterkaFilter as PeterkaFilter
from recursid.estimators.rls import RLS as RLS
from recursid.estimators.rpbsid import RPBSID as RPBSID
from recursid.estimators.ssarx import SSARX as SSARX
from recursid.estimators.subspace import Subspace as Subspace
from recursid.models.forms import ARMAX as ARMAX
from recursid.models.forms import StateSpace as StateSpace
from recursid.scores.predictions import fit as fit
from recursid.scores.predictions import nees as nees
from recursid.storage.documents import load as load
from recursid.storage.documents import save as save
