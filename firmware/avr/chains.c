#include "chains.h"

#include "board.h"
#include "dicrotic.h"

#if HAS_ECG
static dicrotic_ecg ecg;
#define FOR_ECG(expression) (expression)
#else
#define FOR_ECG(expression) 0
#endif

#if HAS_PPG
static dicrotic_ppg ppg;
#define FOR_PPG(expression) (expression)
#else
#define FOR_PPG(expression) 0
#endif

/* With one channel there is nothing to ask, which lets the compiler drop the question. */
#define BY_CHANNEL(for_ecg, for_ppg) \
    (HAS_ECG && (!HAS_PPG || channel == ECG) ? FOR_ECG(for_ecg) : FOR_PPG(for_ppg))

static const __flash uint8_t REPORTS[CHANNEL_COUNT][MOST_STAGES] = REPORTS_TABLE;

void chain_reset(uint8_t channel)
{
    BY_CHANNEL(dicrotic_ecg_reset(&ecg), dicrotic_ppg_reset(&ppg));
}

uint16_t chain_step(uint8_t channel, int32_t first, int32_t second, int32_t *outputs)
{
    return BY_CHANNEL(dicrotic_ecg_step(&ecg, first, outputs),
                      dicrotic_ppg_step(&ppg, first, second, outputs));
}

uint8_t chain_stage_count(uint8_t channel)
{
    return BY_CHANNEL(DICROTIC_ECG_STAGE_COUNT, DICROTIC_PPG_STAGE_COUNT);
}

uint8_t chain_reports(uint8_t channel, uint8_t stage)
{
    return REPORTS[CHANNEL_COUNT > 1 ? channel : 0][stage];
}
