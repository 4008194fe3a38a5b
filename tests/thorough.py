"""The tests that only `make test-all` runs, so that CI stays within its time."""

import re

THOROUGH = re.compile(
    "|".join(
        [
            r"test_one_train_costs_what_brute_force_finds\[[123]",
            r"test_search_never_beats_the_optimum.*\[[123]",
            r"test_no_day_of_any_path_is_dropped.*\[[123]",
            r"test_a_robust_plan_of_any_scenario.*\[options[12]",
            r"test_the_genetic_algorithm.*\[[0235679]-",
            r"test_the_referee_accepts_the_spare_paths\[direction",
            r"test_the_referee_accepts_the_plan_at_our_cost\[(direction-x10|nor4|nor1_full)",
            r"test_what_is_saved_loads_unchanged.*yaml",
            r"test_compilation_says_so_once",
            r"test_schemathesis.*\[distributed",
            r"test_every_example_runs_as_printed.*\[distributed",
            r"test_requests_are_answered_during_a_build.*\[distributed",
            r"test_two_hundred_rivals_are_all_answered\[embedded",
            r"test_every_replica_of_each_service_is_killed",
            r"test_the_services_work_over_tls",
            r"test_a_backup_taken_under_load",
            r"test_the_example_is_loaded_once",
            r"test_the_broker_and_the_database_are_restarted",
            r"test_embedded_whatever_was_answered_202",
            r"test_every_event_comes_again",
            r"test_schemathesis.*\[embedded-admin",
            r"test_a_study_survives_its_worker",
            r"test_sigterm_stops_a_busy_server",
            r"test_the_first_key_is_made",
            r"test_on_damaged_plans_of_a_whole_direction",
            r"test_a_dead_replica_leaves_its_work",
            r"test_wrong_passwords_are_slowed.*\[distributed",
            r"test_a_scenario_comes_back_unchanged\[kupiansk-odesa-en",
            r"test_restarting_each_service_in_turn",
            r"test_every_query_of_the_dashboards",
            r"test_the_referee_accepts_what_the_rivals_were_offered",
            r"test_a_scenario_with_every_rule_is_built_and_mended\[distributed",
            r"test_wagon_flows_become_booked_paths.*\[distributed",
            r"test_a_heavier_train_gets_a_slower_path.*\[distributed",
        ]
    )
)
