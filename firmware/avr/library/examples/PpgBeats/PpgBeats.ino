// Print the time of each pulse, in ms, from lines of "IR red" counts that arrive on Serial.
// To use a sensor, see PpgSensor, or give each sample from another library to takeSample.
// This is not a medical device.
#include <dicrotic.h>

// 18 for a MAX30102, 16 for a MAX30100.
const int SENSOR_BITS = 18;

dicrotic_ppg chain;
unsigned long sample_index;

void takeSample(int32_t ir, int32_t red)
{
    int32_t outputs[DICROTIC_PPG_STAGE_COUNT];
    dicrotic_ppg_step(&chain, ir << (18 - SENSOR_BITS), red << (18 - SENSOR_BITS), outputs);
    int32_t beat = outputs[DICROTIC_PPG_BEATS];
    if (beat) {
        double position = sample_index - DICROTIC_BEAT_AGE(beat) / 64.0;
        Serial.println((long)(position * 1000 / DICROTIC_PPG_FS_HZ));
    }
    sample_index++;
}

void setup()
{
    Serial.begin(115200);
    dicrotic_ppg_reset(&chain);
}

void loop()
{
    if (Serial.available()) {
        int32_t ir = Serial.parseInt();
        int32_t red = Serial.parseInt();
        Serial.readStringUntil('\n');
        takeSample(ir, red);
    }
}
