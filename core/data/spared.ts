/** At the top of /data, the files in which some phones keep the system itself. */
export const SYSTEM_IMAGES = ['ubuntu.img', 'rootfs.img', 'system.img'];

/** Where the cache is, on phones that keep it on /data. */
export const CACHE_FOLDERS = ['cache', 'android-data/cache'];

/** At the top of /data, the names that are the phone's own, and hold nothing that a backup needs. */
export const NOT_THE_OWNERS = [...SYSTEM_IMAGES, 'SWAP.img', 'cache', 'lost+found'];
