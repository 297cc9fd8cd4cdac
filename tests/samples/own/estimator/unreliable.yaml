_target_: unreliable.Unreliable
fault: error
