export const CRC64_NVME = '9a6c9329ac4bc9b5';
