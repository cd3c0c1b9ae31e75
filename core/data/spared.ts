/** At the top of /data, the files in which some phones keep the system itself. */
export const SYSTEM_IMAGES = ['ubuntu.img', 'rootfs.img', 'system.img'];

/** At the top of /data, the names that are the phone's own, and hold nothing that a backup needs. */
export const NOT_THE_OWNERS = [...SYSTEM_IMAGES, 'SWAP.img', 'cache', 'lost+found'];
