"""For each validator of structures and joint laws: a right and a wrong specimen."""

DECK, RESERVOIR = "shuffled[m=52]", "reservoir_in_its_own_order"
PAIRS = {
    "cycles": (DECK, "never_swaps_with_itself"),
    "entries": ("scipy_joint[law=multinomial]", "multinomial_moves_one_category"),
    "inclusion": (RESERVOIR, "reservoir_off_by_one[m=12]"),
    "item_positions": (DECK, "last_swap_left_out"),
    "label_counts": ("tokens_with_masked_ones", "rarest_tokens_cut"),
    "metropolis_drift": ("separated_modes", "one_coordinate_of_twelve_too_wide"),
    "neighbours": (DECK, "two_cards_stick_in_one_deal_of_10"),
    "pair_inclusion": (RESERVOIR, "one_item_from_each_tenth"),
    "parity": (DECK, "never_swaps_with_itself"),
    "pick_weights": ("successive_draws", "successive_draws_sorted"),
    "rising_sequences": (DECK, "too_few_riffles[times=12]"),
    "two_sample_labels": ("labels_beside_reference", "biased_shuffle_beside_reference"),
    "whole_draws": ("shuffled[m=4]", "order_chosen_by_12_bits"),
}
