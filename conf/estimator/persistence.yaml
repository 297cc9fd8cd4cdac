_target_: recursid.Persistence
label: Last value
