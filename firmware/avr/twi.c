#include "twi.h"

#include <util/delay.h>
#include <util/twi.h>

#include "board.h"

#define SDA _BV(PC4)
#define SCL _BV(PC5)
#define RECOVERY_PULSES 9
#define HALF_CLOCK_US 5
/* About 2 ms, or ten bytes at the slowest clock. */
#define PATIENCE_LOOPS (F_CPU / 4000)

bool twi_failed;
static uint8_t unread;

/* A step ends when TWINT rises, and a stop when TWSTO falls. */
static void command(uint8_t bits)
{
    if (twi_failed) {
        return;
    }
    TWCR = _BV(TWINT) | _BV(TWEN) | bits;
    uint8_t done = bits & _BV(TWSTO) ? 0 : _BV(TWINT);
    for (uint16_t patience = PATIENCE_LOOPS; patience; patience--) {
        if ((TWCR & (_BV(TWINT) | _BV(TWSTO))) == done) {
            break;
        }
    }
}

/* A step that timed out, or whose start did, has no status and so fails too. */
static void step(uint8_t bits, uint8_t wanted_status)
{
    command(bits);
    if (TW_STATUS != wanted_status) {
        twi_failed = true;
    }
}

static void send(uint8_t byte, uint8_t wanted_status)
{
    TWDR = byte;
    step(0, wanted_status);
}

static void point_at(uint8_t address)
{
    command(_BV(TWSTA));
    send(SENSOR_ADDRESS << 1 | TW_WRITE, TW_MT_SLA_ACK);
    send(address, TW_MT_DATA_ACK);
}

bool twi_recover(void)
{
    TWCR = 0;
    TWBR = TWI_DIVIDER;
    twi_failed = false;
    PORTC |= SDA;
    for (uint8_t pulses = 0;; pulses++) {
        PORTC |= SCL;
        _delay_us(HALF_CLOCK_US);
        if (PINC & SDA || pulses == RECOVERY_PULSES) {
            return (PINC & (SDA | SCL)) == (SDA | SCL);
        }
        PORTC &= ~SCL;
        DDRC |= SCL;
        _delay_us(HALF_CLOCK_US);
        DDRC &= ~SCL;
    }
}

void twi_write(uint8_t address, uint8_t value)
{
    point_at(address);
    send(value, TW_MT_DATA_ACK);
    command(_BV(TWSTO));
}

uint8_t twi_read(uint8_t address)
{
    twi_begin_read(address, 1);
    return twi_next();
}

void twi_begin_read(uint8_t address, uint8_t size)
{
    unread = size;
    point_at(address);
    command(_BV(TWSTA));
    send(SENSOR_ADDRESS << 1 | TW_READ, TW_MR_SLA_ACK);
}

uint8_t twi_next(void)
{
    if (--unread) {
        step(_BV(TWEA), TW_MR_DATA_ACK);
        return TWDR;
    }
    step(0, TW_MR_DATA_NACK);
    uint8_t byte = TWDR;
    command(_BV(TWSTO));
    return byte;
}
