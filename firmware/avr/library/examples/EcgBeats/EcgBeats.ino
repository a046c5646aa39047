// Print the time of each heartbeat, in ms, from an ECG front end such as the AD8232 on A0.
// This is not a medical device.
#include <dicrotic.h>

const unsigned long PERIOD_US = 1000000UL / DICROTIC_ECG_FS_HZ;
const int ADC_BITS = 10;

dicrotic_ecg chain;
unsigned long sampled_us;

void setup()
{
    Serial.begin(115200);
    dicrotic_ecg_reset(&chain);
    sampled_us = micros();
}

void loop()
{
    if (micros() - sampled_us < PERIOD_US) {
        return;
    }
    sampled_us += PERIOD_US;

    int32_t outputs[DICROTIC_ECG_STAGE_COUNT];
    dicrotic_ecg_step(&chain, (int32_t)analogRead(A0) << (16 - ADC_BITS), outputs);
    int32_t beat = outputs[DICROTIC_ECG_BEATS];
    if (beat) {
        Serial.println(millis() - DICROTIC_BEAT_AGE(beat) * 1000 / (64L * DICROTIC_ECG_FS_HZ));
    }
}
