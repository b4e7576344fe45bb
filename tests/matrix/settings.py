"""What becomes of each field of rebound.Simulation. A field that is missing here fails a test."""

from typing import NamedTuple


class Decision(NamedTuple):
    fields: str
    forces: str
    operators: str
    collisions: str  # searches and rules
    integrators: str  # that are plugins


NA, YES = "—", "honoured"
SETTINGS = [
    Decision(
        "t dt dt_last_done",
        "the substep's time",
        YES,
        "a negative `dt`: `Merge` alone; the rest are refused",
        YES,
    ),
    Decision(
        "G python_unit_l python_unit_m python_unit_t", *4 * ["honoured; new units are refused"]
    ),
    Decision(
        "N_active",
        "honoured; `SheetGravity` and `CellGravity` refuse masses beyond it",
        "honoured; `OpenCell` takes 1 or none",
        "what takes mass from a body that pulled, pulls",
        YES,
    ),
    Decision(
        "testparticle_type testparticle_hidewarnings",
        YES,
        YES,
        YES,
        "honoured; `Epicyclic`, `WisdomHolman` and `Hybrid`'s neighbour scheme refuse type 1",
    ),
    Decision(
        "softening",
        "honoured by moons and self-gravity; harmonics have none",
        "honoured by `FluidGrid`",
        NA,
        "honoured; `Hybrid` refuses it, as does `WisdomHolman` without `TreeGravity`",
    ),
    Decision(
        "_gravity _gravity_custom opening_angle2 gravity_ignore",
        'added to it; "custom" is refused',
        NA,
        NA,
        "all but a direct sum is refused; `WisdomHolman` takes `TreeGravity`",
    ),
    Decision("force_is_velocity_dependent", "set when a force needs it", NA, NA, NA),
    Decision("OMEGA OMEGAZ", "honoured under SEI", "honoured under SEI", "honoured under SEI", NA),
    Decision(
        "_boundary root_size N_root_x N_root_y N_root_z",
        YES,
        "act before the boundary",
        YES,
        "it acts on synchronised particles",
    ),
    Decision(
        "N_ghost_x N_ghost_y N_ghost_z",
        "honoured by self-gravity, or refused",
        NA,
        YES,
        "refused",
    ),
    Decision(
        "_collision _collision_resolve",
        NA,
        NA,
        "see above; a second search or rule is refused",
        "they get synchronised particles",
    ),
    Decision(
        "N_targets",
        NA,
        NA,
        "honoured under every search; refused under MERCURIUS and TRACE, and by `SoftSpheres`",
        "honoured by `Hybrid`",
    ),
    Decision(
        "_coefficient_of_restitution minimum_collision_velocity collisions_plog collisions_log_n",
        NA,
        NA,
        "honoured by `HardSpheres`; `SoftSpheres` and rules that fragment refuse the first two",
        NA,
    ),
    Decision(
        "track_energy_offset energy_offset",
        "their work is not booked",
        "what they remove is booked",
        "all that a rule changes is booked",
        YES,
    ),
    Decision(
        "N_var _calculate_megno",
        "first order, under IAS15, BS and WHFast; else refused",
        "refused",
        "refused at the first contact",
        "refused",
    ),
    Decision("_N_odes", NA, NA, "REBOUNDx's spins follow", "integrated after each step"),
    Decision("integrator", *4 * ["see above"]),
    Decision(
        "exit_max_distance exit_min_distance exact_finish_time",
        *4 * ["REBOUND's own, and in force"],
    ),
    Decision(
        "_additional_forces _pre_timestep_modifications _post_timestep_modifications "
        "_heartbeat extras",
        *4 * ["they run beside the plugins"],
    ),
]

# They say nothing of the physics.
NO_BEARING = {
    "the particles, which fields follow": "N N_allocated _particles _name_list _N_name_list "
    "_name_hash_table _particles_var N_var_config var_config",
    "the state of a step, which the bridge keeps true": "steps_done is_synchronized _status "
    "did_modify_particles _N_map _map collisions N_allocated_collisions N_collisions "
    "_free_particle_ap _extras_cleanup",
    "REBOUND's own sums and work space": "gravity_cs N_allocated_gravity_cs _tree_root _odes "
    "_N_allocated_odes rand_seed _megno_Ys _megno_Yss _megno_cov_Yt _megno_var_t _megno_mean_t "
    "_megno_mean_Y _megno_initial_t _megno_n",
    "messages, timing and display": "save_messages messages _messages_var_rescale_warning "
    "_messages_timestep_warning _output_timing_last usleep walltime walltime_last_step "
    "walltime_last_steps _walltime_last_steps_sum _walltime_last_steps_N _display_view "
    "_display_data _server_data _key_callback",
    "the user's own archive, which resume asks for again": "simulationarchive_version "
    "simulationarchive_auto_interval simulationarchive_auto_walltime simulationarchive_auto_step "
    "simulationarchive_next simulationarchive_next_step _simulationarchive_filename",
}
