"""Tables as geologists keep them: text files, column meanings and angle conventions."""
