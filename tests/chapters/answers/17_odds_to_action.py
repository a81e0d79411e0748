SMALL = {"gauges": 1, "test_years": 30}
CHANGE = {"terciles": [20, 30, 50]}

ANSWERS = {
    1: {
        "right": [
            "w2 = weights([0.1, 0.3, 0.6], of_season)\nanswer = w2 @ (of_index <= -1) / w2.sum()"
        ],
        "wrong": [
            "answer = np.average(of_index <= -1, weights=weights([0.6, 0.3, 0.1], of_season))",
            "answer = np.mean(of_index <= -1)",
        ],
    },
    2: {
        "right": ["answer = (8 - 5) / (8 - 1.6)", "answer = 0.47"],
        "wrong": ["answer = (10 - 5) / (10 - 1.6)", "answer = 6 / 8", "answer = (8 - 3.8) / 6.4"],
    },
    3: {
        "right": [
            """
from sklearn.metrics import roc_auc_score
rows = result.triggers(month=target_month, lead=1).rows
answer = roc_auc_score(rows.observed <= -1, rows.p_drought)
"""
        ],
        "wrong": ["answer = result.triggers(month=target_month, lead=1).area().low"],
    },
}
