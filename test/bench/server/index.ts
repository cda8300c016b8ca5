export const SERVER_MEASUREMENTS = {};
