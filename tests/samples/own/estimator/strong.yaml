_target_: strong.Strong
