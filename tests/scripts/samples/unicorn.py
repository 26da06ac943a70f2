import unicornhat

unicornhat.set_layout(unicornhat.HAT)
unicornhat.rotation(90)
unicornhat.brightness(0.8)
unicornhat.shade_pixels(lambda x, y: (30 * x, 30 * y, 200))
unicornhat.show()
print(unicornhat.get_pixel(1, 2), unicornhat.get_brightness(), unicornhat.get_shape())
