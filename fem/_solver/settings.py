"""Every tolerance and rule of thumb of the solver. One set serves all models, and each result records it.

The error of a state is the norm of its nodal residual over that of the applied nodal forces. Steps are measured in
the work of the rising loads.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class SolverSettings:
    # When a state is in equilibrium

    tolerance: float = 2e-3
    """The error that ends the iteration. It moves a load level by about 0.1 %."""
    loose_tolerance: float = 1e-2
    """Sand without dilatancy has no unique state at a free surface, where a few nodes never come to rest."""
    loose_after_iterations: int = 10
    """From this iteration on, the best state within the loose tolerance is accepted."""
    loose_after_contact_relapse: float = 5.0
    """It is also accepted once sand heaves into the slab, and the contact's error is this many times that state's."""
    resultant_tolerance: float = 1e-5
    """For the sum of the vertical residuals of each body, over the loads."""
    reaction_tolerance: float = 1e-3
    """A step whose reactions differ from the model's loads by more than this share is refused."""
    weight_in_error: float = 0.3
    """The share of the slab's weight that counts as applied forces."""
    imposed_strain_in_error: float = 1e-3
    """The same for the forces that would hold back shrinkage, which dwarf all real ones."""

    # Newton's method

    max_iterations: int = 30
    diverged_error: float = 1e6
    """The iteration gives up at this error."""
    linear_tolerance: float = 0.05
    """Each linear solve reduces the residual to this share."""
    line_search_tolerance: float = 0.5
    """The search ends when the residual's work on the step has fallen to this share."""
    max_line_searches: int = 8
    line_search_margin: float = 0.2
    """A trial length stays this share of the bracket away from its ends."""

    # Linear solves. Effort is measured in factorisations.

    max_linear_iterations: int = 30
    """For a solve with exact factors of its own tangent."""
    max_iterations_in_parts: int = 60
    """For a solve with factors of the slab and the soil apart. Beyond it, the whole is factorised."""
    linear_floor_in_parts: float = 0.2
    """Of the `tolerance`. Such a solve gains each digit slowly, so it stops at this error."""
    stale_effort: float = 0.7
    """The most that a solve with the factors of an earlier tangent may cost."""
    renewal_effort: float = 0.35
    """A solve that costs more makes the next one renew the factors."""

    # Restraining Newton's method. Damping is a share of the elastic stiffness that stays in the tangent.

    damping_per_error: float = 1e-3
    max_damping: float = 0.3
    surge: float = 6.0
    """An iteration that multiplies the residual by more than this has surged."""
    damping_after_surge: float = 1e-3
    damping_growth: float = 8.0
    """For each further surge. The added damping halves in every iteration."""
    allowed_rise_after_surge: float = 3.0
    """A surging step is quartered, up to four times, until it multiplies the residual by no more than this."""
    least_progress: float = 0.8
    """An iteration makes progress if the residual falls to this share of its least so far."""
    patience: int = 2
    """After so many iterations in a row without progress, the iteration has stalled."""
    allowed_rise_when_stalled: float = 1.5
    """A stalled step is halved, up to twice, until it multiplies the residual by no more than this."""
    hinge_damping: float = 0.01
    """At the points that have yielded in a step's first guess, if they are in a hinge or in soil that can heave."""
    unloading_damping: float = 0.2
    """Such a point also keeps this share of the stiffness that it showed, unforeseen, over the last full iteration."""
    hinge_damping_decay: float = 0.25
    """What is left of both in the next iteration."""

    # Load steps

    first_step: float = 0.5
    """As a share of load factor 1, or of the largest load factor if that is less."""
    predictor_damping: float = 0.01
    predictor_tolerance: float = 1e-6
    """These two are for the linear solve that gives the direction of a stage's first step."""
    predictor_tolerance_in_parts: float = 1e-3
    """The same with slab and soil apart. A looser one leaves gaps in the contact that the error hardly shows."""
    predictor_tolerance_with_heave: float = 0.02
    """The same on soil that yields beside the slab, where the iterations that follow close those gaps."""
    growth_by_iterations: tuple[tuple[int, float], ...] = ((5, 2.0), (9, 1.4), (16, 1.0))
    """After at most so many iterations, the next step is so many times as long."""
    growth_when_laborious: float = 0.6
    """The same after more iterations than these."""
    largest_step: float = 0.5
    """Of the work so far. After a step that took one iteration, the limit is all of that work."""
    creeping_step: float = 0.02
    """Of the work so far. Shorter steps always grow, but a plate with many yield lines gains from short ones."""
    creeping_step_with_loose_contact: float = 0.1
    """Soil that heaves against the slab takes as many iterations however short the step."""
    growth_when_creeping: float = 1.4
    stretch_to_stop: float = 1.25
    """A step is lengthened by up to this factor to end at a load factor that must be met."""
    short_step: float = 0.05
    """Of the planned step. The direction of a shorter one is mostly iteration error, and is not used."""
    iterations_when_stuck: int = 4
    short_steps_when_stuck: int = 5
    """It is used all the same if it took so many iterations after another short step, or follows so many."""
    cutback: float = 3.0
    """A step that fails is divided by this."""
    max_cutbacks: int = 6
    max_attempts: int = 40
    """For one step, whether they failed or overshot."""
    max_steps: int = 400

    # Events and collapse

    event_tolerance: float = 0.004
    """The share of the load factor within which an event is located."""
    gauge_tolerance: float = 0.03
    """By how much the gauge of the event that ends the run may pass 1."""
    smallest_step: float = 1e-4
    """Of the work so far. An event within a shorter step counts as located."""
    far_past_event: float = 1.1
    """A step that takes another gauge beyond this is halved, as interpolation would only creep up on the event."""
    useful_overshoot: float = 0.2
    """A state beyond an event predicts the next step, if it lies this share of the last step ahead."""
    plateau_work: float = 1.5
    plateau_rise: float = 0.01
    """The structure has collapsed when the work grows by the factor above while the load rises less than this."""


DEFAULT = SolverSettings()
