from array import array

ptr32 = array[int]
ptr16 = array[int]
ptr8 = bytearray

def words(count: int) -> ptr32: ...
