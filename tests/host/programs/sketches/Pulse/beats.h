// A beat is where the smoothed light falls through its running mean.
void takeSample(long ir)
{
    static long smooth, mean, count, beat_count;
    static bool armed;
    if (++count < 10) {
        smooth = mean = ir << 4;
    }
    smooth += ((ir << 4) - smooth) / 4;
    mean += (smooth - mean) / 16;
    if (armed && smooth < mean - 2400 && count - beat_count > 35) {
        Serial.println("Beat!");
        if (beat_count) {
            Serial.print("BPM=");
            Serial.println(6000.0 / (count - beat_count));
        }
        beat_count = count;
        armed = false;
    }
    armed |= smooth > mean;
}
