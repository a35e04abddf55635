from ilsd.model.record import dataclass


@dataclass(frozen=True)
class LayoutTuning:
    height_values: tuple[float, ...] = (0.0, 1.0, 3.0, 9.0, 27.0)
    size_weight: float = 0.0
    sizes_tried: int = 3
    max_dive_feet: float = 4.0
    steepenings: tuple[float, ...] = (1.0, 1.6, 2.5)
    breach_cost: float = 30.0
    loss_diameters: float = 25.0
    reversal_chance: float = 0.4
    first_temperature: float = 0.3
    last_temperature: float = 0.005
    second_temperature: float = 0.05
    chains: int = 4
    trials_per_street: int = 500
    best_kept: int = 8
    flow_margins: tuple[float, ...] = (1.0, 1.1, 1.3)

    def count_trials(self, streets: int) -> int:
        return streets * self.trials_per_street

    def count_chains(self, streets: int) -> int:
        return self.chains

    def count_finalists(self, streets: int, grade_line: bool) -> int:
        return 4


TUNING = LayoutTuning()
