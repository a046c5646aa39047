"""The kinds of event that a stage can report, and the layouts of beat and state words.

Captures store these numbers, so a kind never changes its meaning.
"""

BEAT = 1
LABELLED_BEAT = 2
CONTACT = 3
LED_CURRENT = 4
OXIMETRY = 5
HRV = 6
ARRIVAL_TIME = 7
SIGNAL_STATE = 8

# How long before the input sample that completed this output the beat fell, in 1/64 samples.
AGE_MASK = 0xFFFFF
AGE_STEPS = 64
DOUBTFUL = 1 << 20
# Reported from the learning seconds or by search-back.
LATE = 1 << 21
# 1 to 5 for the classes N, S, V, F and Q; 0 for no label.
LABEL_SHIFT = 22
LABEL_MASK = 7
# Set by the stage "screened" while the channel is not usable.
UNUSABLE = 1 << 25
# Keeps a beat of age zero apart from no beat.
PRESENT = 1 << 29

# A SIGNAL_STATE word: PRESENT, one of these, and under AGE_MASK the whole samples since it began.
USABLE = 0
NOISY = 1
CLIPPED = 2
LEAD_OFF = 3
NO_FINGER = 4
STATE_SHIFT = 20
STATE_MASK = 7
