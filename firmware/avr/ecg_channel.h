/* From the ADC to the ECG pipeline. */
#ifndef ECG_CHANNEL_H
#define ECG_CHANNEL_H

void ecg_start(void);

/* Send the full blocks that have gathered; after a stall there are several. */
void ecg_poll(void);

#endif
