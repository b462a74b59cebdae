export default {
  size: 0x1000,
  restorable: true,
  create(device) {
    device.register({ name: "VALUE", offset: 0 });
  },
};
